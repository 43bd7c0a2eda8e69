package parsetree

// NodeSize is about how many bytes of memory a Node takes, without its texts.
const NodeSize = 80

// TreeSize estimates the memory that the tree of a valid JSON text would take, without building the tree.
func TreeSize(text []byte) int {
	nodes := 1
	inString := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++ // the next character is escaped
		case c == '"':
			inString = !inString
		case inString:
		case c == ',':
			nodes++
		case (c == ']' || c == '}') && i > 0 && text[i-1] != '[' && text[i-1] != '{':
			nodes++ // the last item has no comma after it
		}
	}
	return len(text) + nodes*NodeSize
}
