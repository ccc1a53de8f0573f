-- From the project's root, with `linkage` on PATH: nvim --clean --headless -n -l editors/neovim/test.lua
dofile("editors/neovim/linkage.lua")
vim.cmd("filetype on | edit examples/toggle_clamp.linkage")

local function hint_on(line)
  for _, found in ipairs(vim.lsp.inlay_hint.get({ bufnr = 0 })) do
    if found.inlay_hint.position.line == line then
      return found.inlay_hint.label
    end
  end
end

local function expect(what, holds)
  assert(vim.wait(30000, holds), "never saw " .. what)
  io.write("saw ", what, "\n")
end

expect("the rocker's angle", function() return hint_on(8) == "∠ 109.92°" end)

-- The law of cosines with a handle of 22 mm: acos((22² + 15² − 769) / 660).
vim.api.nvim_buf_set_text(0, 7, 21, 7, 22, { "2" })
expect("gamma change on another line", function() return hint_on(13) == "= 95.22°" end)

vim.api.nvim_buf_set_lines(0, 7, 8, true, { "link θ😀(B, C) = 2" })
expect("a syntax error on the emoji", function()
  local found = vim.diagnostic.get(0)[1]
  return found and found.code == "syntax" and found.col == #"link θ" and found.end_col == #"link θ😀"
end)

vim.api.nvim_buf_set_lines(0, 7, 8, true, { "link handle(B, C) = 2" })
expect("an infeasible triangle", function()
  local found = vim.diagnostic.get(0)[1]
  return found and found.code == "infeasible-triangle" and found.lnum == 7 and found.col == 20
end)

local client = vim.lsp.get_clients({ name = "linkage" })[1]
client:stop()
expect("the server exit", function() return vim.lsp.get_client_by_id(client.id) == nil end)
