-- Drives the plug-in and the language server through Neovim's own client. Run it from the top of the checkout:
--
--   STRATEGO=$PWD/target/debug/stratego nvim --headless --clean -c "luafile tools/editors/neovim/test.lua"

local plugin = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h")

local function expect(what, actual, expected)
  assert(vim.deep_equal(actual, expected), what .. ": got " .. vim.inspect(actual))
  io.stdout:write("ok " .. what .. "\n")
end

local function lines(buffer)
  return vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false)
end

local function wait_for(condition)
  assert(vim.wait(60000, condition, 20), debug.traceback("timed out"))
end

local function problems()
  return vim.tbl_map(function(it) return it.code end, vim.diagnostic.get(0))
end

local function ask(method, line, character)
  local place = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line, character = character } }
  return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, place, 60000))).result
end

local function run()
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder)
  vim.cmd("cd " .. vim.fn.fnameescape(folder))
  vim.g.stratego_path = vim.env.STRATEGO
  vim.opt.runtimepath:append(plugin)
  dofile(plugin .. "/plugin/stratego.lua")
  vim.ui.select = function(items, _, choose) choose(items[1]) end

  vim.fn.writefile({ "module b", "strategies", "  twice(s) = s; s" }, "b.str")
  vim.fn.writefile({ "module a imports libstratego-lib b", 'strategies main=!"😀";twice(topdwon(id))' }, "a.str")
  vim.cmd("edit a.str")
  wait_for(function() return #problems() > 0 end)
  expect("diagnostics", problems(), { "E0301" })

  vim.api.nvim_win_set_cursor(0, { 2, 0 })
  vim.lsp.buf.code_action()
  wait_for(function() return #problems() == 0 end)
  expect("quick fix", lines()[2], 'strategies main=!"😀";twice(topdown(id))')

  if vim.lsp.buf.format then
    vim.lsp.buf.format({ timeout_ms = 60000 })
  else
    vim.lsp.buf.formatting_sync(nil, 60000)
  end
  local formatted = { "module a", "imports libstratego-lib b", "strategies", '  main = !"😀"; twice(topdown(id))' }
  expect("formatting", lines(), formatted)
  expect("signature help", ask("signatureHelp", 3, 22).signatures[1].label, "twice(s)")
  expect("folding", ask("foldingRange", 0, 0), { { startLine = 2, endLine = 3 } })

  if vim.lsp.semantic_tokens then
    local function token() return (vim.lsp.semantic_tokens.get_at_pos(0, 3, 26) or {})[1] end
    wait_for(token)
    expect("semantic tokens", { token().type, token().modifiers }, { "function", { defaultLibrary = true } })
  end

  vim.fn.writefile({ "module b", "", "", "strategies", "  twice(s) = s; s" }, "b.str")
  expect("definition after a change on disk", ask("definition", 3, 17)[1].range.start.line, 4)

  vim.api.nvim_win_set_cursor(0, { 4, 20 })
  vim.lsp.buf.rename("double")
  wait_for(function() return lines()[4] ~= formatted[4] end)
  local renamed = { lines()[4], lines(vim.fn.bufnr("b.str"))[5] }
  expect("rename", renamed, { '  main = !"😀"; double(topdown(id))', "  double(s) = s; s" })

  vim.fn.writefile({ "module G exports context-free syntax", '"a" -> Exp {lfet}' }, "G.sdf")
  vim.cmd("hide edit G.sdf")
  wait_for(function() return #problems() > 0 end)
  expect("diagnostics of a grammar", vim.diagnostic.get(0)[1].lnum, 1)
end

local has_passed, message = pcall(run)
io.stdout:write(has_passed and "" or message .. "\n")
vim.cmd(has_passed and "qall!" or "cquit")
