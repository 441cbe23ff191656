-- Edits the open file through the server, and prints what Neovim's own client made of the answers.
local id = vim.lsp.start_client({ name = "ucmc", cmd = { vim.env.NODE, vim.env.UCMC, "lsp", "--stdio" }, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, id)
vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
local found = vim.diagnostic.get(0)[1]

local function ask(method, line, character, more)
  local params = vim.tbl_extend("force", { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line, character = character } }, more or {})
  return vim.lsp.buf_request_sync(0, method, params, 60000)[id].result
end

local here = { line = 0, character = 30 }
vim.lsp.util.apply_workspace_edit(ask("textDocument/codeAction", 0, 0, { range = { start = here, ["end"] = here }, context = { diagnostics = {} } })[1].edit, "utf-16")
vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end)
local hover = ask("textDocument/hover", 0, 30).contents.value
vim.lsp.util.apply_workspace_edit(ask("textDocument/rename", 0, 4, { newName = "fresh" }), "utf-16")
vim.lsp.util.apply_text_edits(ask("textDocument/formatting", 0, 0, { options = { tabSize = 2, insertSpaces = true } }), vim.api.nvim_get_current_buf(), "utf-16")

io.stdout:write(vim.fn.json_encode({ byte = found.col, hover = hover, lines = vim.api.nvim_buf_get_lines(0, 0, -1, false) }))
vim.cmd("quitall!")
