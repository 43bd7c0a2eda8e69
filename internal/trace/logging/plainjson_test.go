package logging

import (
	"bytes"
	"errors"
	"log/slog"
	"testing"
	"time"

	"pgregory.net/rapid"

	_ "github.com/cloudapi/cloudapi/internal/propertytest"
)

func TestJSONLinesAreExactlyThoseOfSlog(t *testing.T) {
	plain := rapid.StringMatching(`[ !#-\[\]-~]{0,8}`)
	text := rapid.OneOf(plain, plain, plain, plain, rapid.String(), rapid.SampledFrom([]string{"\"", "\\", "a\nb", "\xff", "\u2028", "\x7f"}))
	value := rapid.OneOf(
		text.AsAny(), text.AsAny(), rapid.Int64().AsAny(), rapid.Float64().AsAny(), rapid.Float64Range(0, 5000).AsAny(),
		rapid.SampledFrom([]any{true, nil, 0.0, 1e-6, 1e21, time.Second, errors.New("failed")}),
	)
	rapid.Check(t, func(run *rapid.T) {
		for range 20 {
			instant := time.Unix(rapid.Int64Range(0, 1<<33).Draw(run, "seconds"), rapid.Int64Range(0, 1e9-1).Draw(run, "nanoseconds"))
			instant = rapid.SampledFrom([]time.Time{instant.UTC(), instant.In(time.FixedZone("", 3600)), {}}).Draw(run, "time")
			level := slog.Level(rapid.IntRange(-4, 9).Draw(run, "level"))
			record := slog.NewRecord(instant, level, text.Draw(run, "message"), 0)
			for range rapid.IntRange(0, 7).Draw(run, "attributes") {
				record.Add(text.Draw(run, "key"), value.Draw(run, "value"))
			}
			var got, want bytes.Buffer
			err := errors.Join(JSON(&got, level).Handler().Handle(t.Context(), record), slog.NewJSONHandler(&want, nil).Handle(t.Context(), record))
			if err != nil || got.String() != want.String() {
				run.Fatalf("got  %swant %s%v", &got, &want, err)
			}
		}
	})
}

func TestAJSONLoggerKeepsItsOwnAttributes(t *testing.T) {
	var out bytes.Buffer
	JSON(&out, slog.LevelInfo).With("server", "a").Info("request", "status", 200)
	if !bytes.HasSuffix(out.Bytes(), []byte(`"msg":"request","server":"a","status":200}`+"\n")) {
		t.Errorf("got %s", &out)
	}
}
