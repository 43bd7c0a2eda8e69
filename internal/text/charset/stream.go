package charset

import (
	"bufio"
	"io"
)

// Stream is like Detect, for a file that is too large to keep in memory. It looks only at the first bytes, so text that is not
// UTF-16 or UTF-32 is passed on unchanged and may be invalid UTF-8. A byte-order mark is removed.
func Stream(source io.Reader) io.Reader {
	text := bufio.NewReader(source)
	start, _ := text.Peek(4) // a failing source fails again on the next read
	detected, marked := byMark(start)
	if !marked {
		detected = unmarkedUTF16(start)
	}
	if detected != nil {
		text = bufio.NewReader(detected.NewDecoder().Reader(text))
	}
	for {
		if start, _ = text.Peek(len(byteOrderMark)); string(start) != byteOrderMark {
			return text
		}
		_, _ = text.Discard(len(byteOrderMark)) // cannot fail, because Peek has buffered these bytes
	}
}
