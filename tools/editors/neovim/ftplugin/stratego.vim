setlocal iskeyword+=-,'
setlocal comments=s1:/*,mb:*,ex:*/,:// commentstring=//\ %s
setlocal omnifunc=v:lua.vim.lsp.omnifunc tagfunc=v:lua.vim.lsp.tagfunc
setlocal expandtab shiftwidth=2
