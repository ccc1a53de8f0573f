;;; linkage-mode.el --- Edit planar mechanisms  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT OR Apache-2.0

;; Emacs 29 or later.  Load this file; `linkage' must be on PATH.

(require 'eglot)

(defconst linkage-keywords
  '("units" "let" "ground" "joint" "link" "point" "slider" "drive" "branch" "triangle" "load"
    "mass" "gravity" "spring" "query" "assert" "allow" "shape" "target" "vary"
    "minimize" "minimise" "maximize" "maximise"))

(define-derived-mode linkage-mode prog-mode "Linkage"
  "Major mode for .linkage files."
  (modify-syntax-entry ?# "<")
  (modify-syntax-entry ?\n ">")
  (modify-syntax-entry ?\' "_")
  (setq-local comment-start "# ")
  (setq font-lock-defaults
        `(((,(concat "^\\s-*" (regexp-opt linkage-keywords 'symbols)) . font-lock-keyword-face)) nil t)))

(add-to-list 'auto-mode-alist '("\\.linkage\\'" . linkage-mode))
(add-to-list 'eglot-server-programs '(linkage-mode "linkage" "lsp"))
(add-hook 'linkage-mode-hook #'eglot-ensure)

(provide 'linkage-mode)
