package requestlog

import (
	"strconv"
	"strings"
)

// parseText reads the key=value pairs of a line: in braces in Guidewire's format, and without braces in this server's.
func parseText(line string) Call {
	var call Call
	inBraces := false
	for {
		before, after, found := strings.Cut(line, "=")
		if !found {
			return call
		}
		keyStart := lastSeparator(before) + 1
		if !inBraces && strings.HasSuffix(strings.TrimRight(before[:keyStart], " "), "{") {
			inBraces = true
			if !call.IsComplete() {
				call = Call{} // what came before was the line's message
			}
		}
		value, rest, isWhole := cutValue(after, inBraces)
		field := call.field(before[keyStart:])
		if field != nil && !isWhole {
			return Call{}
		}
		if field != nil && *field == "" {
			*field = clean(value)
		}
		line = rest
	}
}

func lastSeparator(text string) int {
	for i := len(text) - 1; i >= 0; i-- {
		switch text[i] {
		case ' ', '\t', ',', '{':
			return i
		}
	}
	return -1
}

// cutValue splits off the value that text starts with. isWhole is false if the closing quote is missing.
func cutValue(text string, inBraces bool) (value, rest string, isWhole bool) {
	if strings.HasPrefix(text, `"`) {
		return cutQuoted(text)
	}
	value, rest, _ = strings.Cut(text, " ")
	if !inBraces {
		return value, rest, true
	}
	isPath := strings.HasPrefix(value, "/") // its query may have commas
	if comma := strings.IndexByte(value, ','); comma >= 0 && !isPath {
		value = text[:comma]
		rest = text[comma:]
	}
	value = strings.TrimSuffix(value, ",")
	if strings.HasSuffix(value, "}") && strings.Count(value, "}") > strings.Count(value, "{") {
		value = value[:len(value)-1]
	}
	if value == "null" {
		value = ""
	}
	return value, rest, true
}

func cutQuoted(text string) (value, rest string, isWhole bool) {
	hasEscape := false
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			hasEscape = true
			i++
		case '"':
			if hasEscape {
				if unquoted, err := strconv.Unquote(text[:i+1]); err == nil {
					return unquoted, text[i+1:], true
				}
			}
			return text[1:i], text[i+1:], true
		}
	}
	return "", text[1:], false
}
