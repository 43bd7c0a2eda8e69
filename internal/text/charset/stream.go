package charset

import (
	"bufio"
	"io"
)

// Stream is Detect for a file that is too large to hold. It decides by the first bytes alone, so what is
// neither UTF-16 nor UTF-32 passes unchanged, and may be invalid UTF-8. A byte-order mark is dropped.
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
		_, _ = text.Discard(len(byteOrderMark)) // it is in the buffer
	}
}
