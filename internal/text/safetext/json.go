package safetext

// IsPlainInJSON reports whether a text is ASCII that JSON can hold between quotes without any escaping.
func IsPlainInJSON(text string) bool {
	for i := range len(text) {
		if !plainInJSON[text[i]] {
			return false
		}
	}
	return true
}

var plainInJSON = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()
