-- Neovim 0.11 or later. Copy to ~/.config/nvim/plugin/linkage.lua; `linkage` must be on PATH.
vim.filetype.add({ extension = { linkage = "linkage" } })

vim.lsp.config("linkage", {
  cmd = { "linkage", "lsp" },
  filetypes = { "linkage" },
  on_attach = function(_, buffer)
    vim.bo[buffer].commentstring = "# %s"
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end,
})
vim.lsp.enable("linkage")
