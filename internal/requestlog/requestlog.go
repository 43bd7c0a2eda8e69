// Package requestlog reads the calls in a request log: text lines, JSON or CSV, gzipped or not. It streams the log.
// A log collector may have wrapped each line in a JSON object or a CSV row.
package requestlog

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/charset"
)

const (
	bufferSize = 64 << 10
	maxRecord  = 16 << 20
)

var errRecordTooLong = errors.New("a line or record is longer than 16 MiB; " +
	"check that this is a request log, and that its quotes are closed")

// Read calls visit for each line, row or array item that is not blank. For an item that is not a call, Call.IsComplete is false. visit
// runs on a single separate goroutine, in the log's order, and the Call is valid only until visit returns. An error means that part of
// the log was not read.
func Read(source io.Reader, visit func(*Call) error) error {
	unzipped, err := decompress(source)
	if err != nil {
		return err
	}
	r := &reader{source: &lineSource{text: charset.Stream(unzipped)}, visitor: startVisitor(visit)}
	r.text = bufio.NewReaderSize(r.source, bufferSize)
	start, _ := r.text.Peek(bufferSize) // lineSource returns its error again
	if isJSONDocument(start) {
		err = r.readJSONDocument()
	} else {
		err = r.readLines()
	}
	if visitErr := r.visitor.finish(); visitErr != nil {
		return visitErr
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the file ends too early; copy or export it again (%w)", err)
	}
	return err
}

func decompress(source io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(source, bufferSize)
	start, err := buffered.Peek(4)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		return newGzipMembers(buffered)
	case bytes.Equal(start, []byte("PK\x03\x04")):
		return nil, errors.New("this is a ZIP file or an Excel workbook; unpack it, or save it as CSV")
	}
	return buffered, nil
}

// lineSource turns every kind of line ending into \n, and fails if a record exceeds maxRecord.
type lineSource struct {
	text          io.Reader
	afterCR       bool
	bytesInRecord int
	err           error
}

func (s *lineSource) Read(buffer []byte) (int, error) {
	if s.bytesInRecord > maxRecord {
		s.err = errRecordTooLong
	}
	if s.err != nil {
		return 0, s.err
	}
	var count int
	count, s.err = s.text.Read(buffer)
	s.bytesInRecord += count
	if !s.afterCR && bytes.IndexByte(buffer[:count], '\r') < 0 {
		return count, s.err
	}
	kept := 0
	for _, character := range buffer[:count] {
		endsCRLF := s.afterCR && character == '\n'
		s.afterCR = character == '\r'
		if s.afterCR {
			character = '\n'
		}
		if !endsCRLF {
			buffer[kept] = character
			kept++
		}
	}
	return kept, s.err
}

type reader struct {
	source  *lineSource
	text    *bufio.Reader
	visitor *visitor
	// depth is the number of wrappers around the line that is being read. Each depth has its own decoder.
	depth int
	json  [maxDepth + 1]jsonLine
	// complete counts the complete calls so far.
	complete int
}

func (r *reader) emit(call Call) error {
	size := r.source.bytesInRecord
	r.source.bytesInRecord = 0
	if call.IsComplete() {
		r.complete++
	}
	return r.visitor.add(call, size)
}

// readLines detects the format of each line separately, because a server's output has other text between its calls.
func (r *reader) readLines() error {
	for number := 1; ; number++ {
		start, readErr := r.text.ReadSlice('\n')
		line := string(start)
		if errors.Is(readErr, bufio.ErrBufferFull) {
			if jsonStart.MatchString(line) {
				if err := r.readLongJSONLine(line); err != nil {
					return fmt.Errorf("line %d: %w", number, err)
				}
				continue
			}
			var rest string
			rest, readErr = r.text.ReadString('\n')
			line += rest
		}
		if readErr != nil && !errors.Is(readErr, io.EOF) {
			return readErr
		}
		line = trimLine(line)
		if header := findHeader(line); header != nil {
			return r.readCSV(header, number)
		}
		if err := r.readLine(line); errors.Is(err, errBrokenList) {
			return fmt.Errorf("line %d: %w", number, err)
		} else if err != nil {
			return err
		}
		if errors.Is(readErr, io.EOF) {
			return nil
		}
	}
}

var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*m")

// trimLine also drops a terminal's colours, and the byte-order mark that joining two files leaves in the middle.
func trimLine(line string) string {
	if strings.Contains(line, "\x1b") {
		line = colourCode.ReplaceAllString(line, "")
	}
	return strings.TrimSpace(strings.TrimPrefix(line, "\uFEFF"))
}

func (r *reader) readLine(line string) error {
	if line == "" {
		r.source.bytesInRecord = 0
		return nil
	}
	if strings.HasPrefix(line, `{"`) {
		return r.readJSONLine(line)
	}
	if object, isFound := objectAroundPairs(line); isFound {
		return r.readJSONLine(object)
	}
	call := parseText(line)
	if !call.IsComplete() {
		if object := jsonObject.FindStringIndex(line); object != nil { // a time or a container's name may come first
			return r.readJSONLine(line[object[0]:])
		}
	}
	return r.emit(call)
}
