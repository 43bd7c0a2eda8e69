package safetext

import "strings"

// CodeSpan makes text inert in Markdown: within one, no markup, link or mention is read.
func CodeSpan(text string) string {
	text = Plain(text)
	fence := "`"
	for strings.Contains(text, fence) {
		fence += fence
	}
	if len(fence) > 1 || strings.TrimSpace(text) != text {
		text = " " + text + " "
	}
	return fence + text + fence
}
