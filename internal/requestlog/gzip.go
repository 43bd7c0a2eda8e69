package requestlog

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// gzipMembers reads gzip files that follow each other. Unlike gzip.Reader, it accepts the zero bytes that pad a file to a block's size.
type gzipMembers struct {
	packed *bufio.Reader
	member *gzip.Reader
	err    error
}

func newGzipMembers(packed *bufio.Reader) (*gzipMembers, error) {
	member, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	member.Multistream(false)
	return &gzipMembers{packed: packed, member: member}, nil
}

func (g *gzipMembers) Read(buffer []byte) (int, error) {
	count := 0
	for count == 0 && len(buffer) > 0 && g.err == nil {
		count, g.err = g.member.Read(buffer)
		if errors.Is(g.err, io.EOF) {
			g.err = g.openNextMember()
		}
	}
	return count, g.err
}

func (g *gzipMembers) openNextMember() error {
	for {
		next, err := g.packed.ReadByte()
		if err != nil {
			return err
		}
		if next != 0 {
			break
		}
	}
	_ = g.packed.UnreadByte() // cannot fail after ReadByte
	if err := g.member.Reset(g.packed); err != nil {
		return fmt.Errorf("the gzip data is followed by something else: %w", err)
	}
	g.member.Multistream(false)
	return nil
}
