// Package charset turns files and request bodies into UTF-8.
package charset

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrUnsupported is returned for a charset that Declared does not support.
var ErrUnsupported = errors.New("the charset must be UTF-8, UTF-16 or ISO-8859-1")

const byteOrderMark = "\uFEFF"

// Declared decodes data using its byte-order mark, or otherwise the charset name, which may be empty.
// Invalid UTF-8 is left unchanged, so that a parser can report its position.
func Declared(data []byte, name string) ([]byte, error) {
	var declared encoding.Encoding
	switch strings.ToLower(name) {
	case "", "utf-8", "utf8", "us-ascii":
	case "utf-16", "utf16":
		if declared = unmarkedUTF16(data); declared == nil {
			declared = utf16(unicode.BigEndian)
		}
	case "utf-16be":
		declared = utf16(unicode.BigEndian)
	case "utf-16le":
		declared = utf16(unicode.LittleEndian)
	case "iso-8859-1", "iso_8859-1", "latin1", "latin-1":
		declared = charmap.ISO8859_1
	case "windows-1252", "cp1252":
		declared = charmap.Windows1252
	default:
		return nil, ErrUnsupported
	}
	if marked, ok := byMark(data); ok {
		declared = marked
	}
	return decode(data, declared)
}

// Detect decodes a file that has no declared charset. Text that is not Unicode is read as Windows-1252.
func Detect(data []byte) ([]byte, error) {
	detected, marked := byMark(data)
	if !marked {
		detected = unmarkedUTF16(data)
	}
	if detected == nil && !utf8.Valid(data) {
		if holdsMultibyteUTF8(data) {
			return nil, errors.New("the text mixes UTF-8 with another encoding; save it as UTF-8")
		}
		detected = charmap.Windows1252
	}
	return decode(data, detected)
}

// byMark returns the encoding that data's byte-order mark names. For UTF-8 it returns nil.
func byMark(data []byte) (marked encoding.Encoding, ok bool) {
	switch start := string(data[:min(len(data), 4)]); {
	case strings.HasPrefix(start, byteOrderMark):
		return nil, true
	case start == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), true
	case start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), true
	case strings.HasPrefix(start, "\xff\xfe"):
		return utf16(unicode.LittleEndian), true
	case strings.HasPrefix(start, "\xfe\xff"):
		return utf16(unicode.BigEndian), true
	}
	return nil, false
}

// unmarkedUTF16 detects UTF-16 that has no byte-order mark. It relies on JSON and YAML starting with an ASCII character.
func unmarkedUTF16(data []byte) encoding.Encoding {
	switch {
	case len(data) < 2:
		return nil
	case data[0] == 0 && data[1] != 0:
		return utf16(unicode.BigEndian)
	case data[0] != 0 && data[1] == 0:
		return utf16(unicode.LittleEndian)
	}
	return nil
}

func utf16(order unicode.Endianness) encoding.Encoding {
	return unicode.UTF16(order, unicode.IgnoreBOM)
}

func holdsMultibyteUTF8(data []byte) bool {
	return bytes.ContainsFunc(data, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
}

func decode(data []byte, from encoding.Encoding) ([]byte, error) {
	if from == nil {
		return bytes.TrimLeft(data, byteOrderMark), nil
	}
	text, err := from.NewDecoder().Bytes(data)
	// The decoders write U+FFFD for invalid bytes. Encoding the text again is the only way to distinguish that from a real U+FFFD.
	if err == nil && bytes.ContainsRune(text, utf8.RuneError) {
		if again, _ := from.NewEncoder().Bytes(text); !bytes.Equal(again, data) {
			err = errors.New("lossy")
		}
	}
	if err != nil {
		return nil, errors.New("the text contains bytes that its encoding does not allow; save it as UTF-8")
	}
	return bytes.TrimLeft(text, byteOrderMark), nil
}
