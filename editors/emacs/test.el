;;; From the project's root, with `linkage' on PATH: emacs -Q --batch -l editors/emacs/test.el  -*- lexical-binding: t -*-

(load (expand-file-name "linkage-mode.el" (file-name-directory load-file-name)) nil t)

(defun expect (what holds)
  "Wait until HOLDS returns non-nil, or fail naming WHAT."
  (let ((deadline (+ (float-time) 30)))
    (while (not (funcall holds))
      (when (> (float-time) deadline) (error "Never saw %s" what))
      (accept-process-output nil 0.1)))
  (message "saw %s" what))

(defun shows-hint (text)
  "Whether a hint holds TEXT.  Batch mode has no redisplay to ask for them."
  (eglot--update-hints-1 (point-min) (point-max))
  (accept-process-output nil 0.1)
  (seq-some (lambda (overlay) (string-search text (or (overlay-get overlay 'before-string) (overlay-get overlay 'after-string) "")))
            (overlays-in (point-min) (point-max))))

(defun retype (old new)
  "Replace OLD by NEW, and tell the server as an idle Emacs would."
  (goto-char (point-min))
  (search-forward old)
  (replace-match new t t)
  (eglot--signal-textDocument/didChange))

(defun faults ()
  (flymake-start)
  (accept-process-output nil 0.1)
  (mapconcat #'flymake-diagnostic-text (flymake-diagnostics)))

(setq create-lockfiles nil)
(find-file "examples/toggle_clamp.linkage")
(run-hooks 'post-command-hook)
(expect "the rocker's angle" (lambda () (and (eglot-managed-p) (shows-hint "∠ 109.92°"))))

;; The law of cosines with a handle of 22 mm: acos((22² + 15² − 769) / 660).
(retype "= 20" "= 22")
(expect "gamma change" (lambda () (shows-hint "= 95.22°")))

(retype "= 22" "= 2")
(expect "an infeasible triangle" (lambda () (string-search "cannot close" (faults))))

(eglot-execute (eglot-current-server) (car (eglot-code-actions (line-beginning-position) (point) "quickfix")))
(eglot--signal-textDocument/didChange)
(expect "a quick fix clear it" (lambda () (and (string-search "(B, C) = 15" (buffer-string)) (string-empty-p (faults)))))
(eglot-shutdown (eglot-current-server))
