-- Recognises Stratego files and grammars, and starts one `stratego lsp` for the current folder when the first is opened.
-- If nvim-dap is installed, it also tells that about `stratego dap`.

local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.str", "*.str2" },
  command = "set filetype=stratego",
})

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.sdf", "*.sdf3" },
  command = "set filetype=sdf",
})

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "stratego", "sdf" },
  callback = function(event)
    local config = {
      name = "stratego",
      cmd = { vim.g.stratego_path or "stratego", "lsp" },
      root_dir = vim.fn.getcwd(),
      init_options = { include = vim.g.stratego_include },
    }
    if vim.lsp.start then
      vim.lsp.start(config)
    else -- before Neovim 0.8
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})

vim.api.nvim_create_autocmd("FileType", {
  pattern = "stratego",
  once = true,
  callback = function()
    local is_installed, dap = pcall(require, "dap")
    if is_installed then
      dap.adapters.stratego = { type = "executable", command = vim.g.stratego_path or "stratego", args = { "dap" } }
      dap.configurations.stratego = dap.configurations.stratego
        or { { type = "stratego", request = "launch", name = "Run this module", program = "${file}" } }
    end
  end,
})
