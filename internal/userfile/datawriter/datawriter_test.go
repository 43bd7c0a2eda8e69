package datawriter

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

func TestBothFormatsReadBackAsWhatWasWritten(t *testing.T) {
	awkward := `{"text":"a\n\"b\": #c \u007f\u0085\u2028\ufeff 😀 // d","no":"null","1.0":1.50,"list":[[1,null],{"a":[]},{}],"` +
		strings.Repeat("k", 2000) + `":{"b":true}}`
	want := `{"claims":[` + awkward + `,{"id":"2"}],"sequences":{"1":3},"records":[{}]}`
	wantTree := userfile.Read("want", strings.NewReader(want), 1<<20)
	for _, format := range []Format{JSON, YAML} {
		var out bytes.Buffer
		w := New(&out, format)
		err := errors.Join(w.Item("claims", []byte(awkward)), w.Item("claims", []byte(`{"id":"2"}`)),
			w.Value("sequences", []byte(`{"1":3}`)), w.Item("records", []byte(`{}`)), w.Close())
		got := userfile.Read("got", bytes.NewReader(out.Bytes()), 1<<20)
		if err = errors.Join(err, got.Err(), wantTree.Err()); err != nil {
			t.Fatalf("%s: %v", format, err)
		}
		if !bytes.Equal(parsetree.AppendJSON(nil, got.Root, nil), parsetree.AppendJSON(nil, wantTree.Root, nil)) {
			t.Errorf("%s reads back differently:\n%.600s", format, out.String())
		}
	}
}
