package safetext

import "strings"

// CodeSpan wraps text in a Markdown code span, so that markup, links and mentions in it have no effect.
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
