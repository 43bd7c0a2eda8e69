package requestlog

import (
	"encoding/json"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const (
	textLine = `INFO <RestRequest> {path="/a/v1/b?include=c,d", method="GET", clientId="café", status=200}`
	callJSON = `{"clientId":"café","method":"GET","path":"/a/v1/b?include=c,d","status":200}`
)

var wrappedCall = Call{ClientID: "café", Method: "GET", Path: "/a/v1/b?include=c,d", Status: "200"}

func asJSON(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted)
}

func asCell(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }

// checkRead requires two calls, and the given number of other lines.
func checkRead(t *testing.T, name, log string, wantOthers int) {
	t.Helper()
	var calls []Call
	others := 0
	err := Read(strings.NewReader(log), func(call *Call) error {
		if call.IsComplete() {
			calls = append(calls, *call)
		} else {
			others++
		}
		return nil
	})
	if err != nil || !slices.Equal(calls, []Call{wrappedCall, wrappedCall}) || others != wantOthers {
		t.Errorf("%s: got %+v, %d other lines, %v", name, calls, others, err)
	}
}

func TestAWrappedLogGivesTheCallsOfThePlainLog(t *testing.T) {
	padding := `"pad":"` + strings.Repeat("x", bufferSize) + `",`
	for _, line := range []string{textLine, callJSON} {
		each := func(wrap func(string) string, separator string) string {
			return wrap(line) + separator + wrap("started") + separator + wrap(line)
		}
		docker := func(text string) string { return `{"log":` + asJSON(text+"\n") + `,"stream":"stderr"}` }
		event := func(text string) string { return `{"timestamp":1,"message":` + asJSON(text) + `}` }
		page := func(text string) string { return `{` + padding + `"events":[` + event(text) + `]}` }
		row := func(text string) string { return "1," + asCell(text) }
		forms := map[string]string{
			"Docker":               each(docker, "\n"),
			"prefixed":             each(func(text string) string { return "app | { " + docker(text)[1:] }, "\n"),
			"CloudWatch":           `{"events":[` + each(event, ",") + `],"nextToken":"t"}`,
			"indented":             "{\n \"events\": [\n" + each(event, ",\n") + "\n]\n}",
			"an event on each row": `{"count": 3, "events": [` + each(event, ",\n") + "]}",
			"long pages":           each(page, "\n"),
			"joined pages":         each(page, ""),
			"Docker in CloudWatch": `{"events":[` + each(func(text string) string { return event(docker(text)) }, ",") + `]}`,
			"array of events":      "[" + each(event, ",") + "]",
			"array of lines":       "[\n" + each(asJSON, ",\n") + "\n]",
			"nested list":          `{"hits":{"hits":[` + each(func(text string) string { return `{"_source":` + event(text) + `}` }, ",") + `]}}`,
			"_raw":                 "_time,_raw\n" + each(row, "\n"),
			"_raw alone":           "\"_raw\"\n" + each(asCell, "\n"),
			"_raw with two lines":  "_time,_raw\n" + row(line+"\n\tat x") + "\n_time,_raw\n" + row(line),
			"_raw without quotes":  "host\t_time\t_raw\n" + each(func(text string) string { return "h\t1\t" + text }, "\n"),
			"empty columns":        "_time,_raw,clientId,method,path\n" + each(row, ",,,\n"),
			"message":              "timestamp,message\n" + each(row, "\n"),
		}
		for form, text := range forms {
			wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
			for way, log := range map[string]string{"plain": text, "UTF-16": wide, "CRLF": strings.ReplaceAll(text, "\n", "\r\n")} {
				checkRead(t, form+", "+way, log, 1)
			}
		}
	}
	checkRead(t, "data", `{"data":[`+callJSON+`,{"attributes":`+callJSON+`}],"meta":{"status":"done"}}`, 0)
}

func TestACallIsNotMistakenForAWrapper(t *testing.T) {
	other := asJSON("clientId=x method=PUT path=/x")
	first := `{"data":[1,{"a":2}],"message":` + other + `,` + callJSON[1:]
	second := strings.TrimSuffix(callJSON, "}") + `,"events":[` + other + `],"error":"` + strings.Repeat("cut short ", bufferSize)
	checkRead(t, "calls with lists and messages", first+"\nerror, message\n"+second+"\nstopped", 2)
}

func TestABareQuoteHidesNoRow(t *testing.T) {
	const call = "café\tGET\t/a/v1/b?include=c,d\t200"
	for _, cells := range [][2]string{
		{`5" pipe`, `x`}, {`"open`, `x`}, {`"`, `"`}, {`"open`, `5"`}, {`"Bob" said`, `x`}, {`x`, `"open`}, {"\"two\n\tlines\"", `"a""b"`},
	} {
		a, b := cells[0], cells[1]
		checkRead(t, "first: "+a+b, "note\tclientId\tmethod\tpath\tstatus\n"+a+"\t"+call+"\n\n"+b+"\t"+call+"\n", 0)
		checkRead(t, "last: "+a+b, "clientId\tmethod\tpath\tstatus\tnote\n"+call+"\t"+a+"\n\n"+call+"\t"+b, 0)
		checkRead(t, "both: "+a+b, "x\tclientId\tmethod\tpath\tstatus\ty\n"+strings.Repeat(a+"\t"+call+"\t"+b+"\n", 2), 0)
	}
	checkRead(t, "commas", "note,clientId,method,path,status\n"+strings.Repeat(`5" pipe,café,GET,"/a/v1/b?include=c,d",200`+"\n", 2), 0)
}

func TestZeroBytesAfterGzipDataAreIgnored(t *testing.T) {
	member := zipped(textLine + "\n")
	for _, zeros := range []string{"\x00", strings.Repeat("\x00", 512)} {
		checkRead(t, "at the end", member+member+zeros, 0)
		checkRead(t, "after each file", member+zeros+member+zeros, 0)
	}
	if _, err := completeCalls(member + "\x00" + textLine); err == nil {
		t.Error("the text after the gzip data was ignored")
	}
}

func TestAListThatIsCutOffIsAnError(t *testing.T) {
	for _, count := range []int{0, 1, bufferSize / 10} {
		for _, separator := range []string{",", ",\n"} {
			log := `{"data":[` + strings.Repeat(callJSON+separator, count) + `{"clientId":"a","method":`
			if _, err := completeCalls(log); err == nil || !strings.Contains(err.Error(), "export") {
				t.Errorf("%d calls with %q between them: got %v", count, separator, err)
			}
		}
	}
}

func TestOneHugeLineOfEventsTakesLittleMemory(t *testing.T) {
	const events = 20_000
	event := `{"pad":"` + strings.Repeat("x", 1000) + `","message":` + asJSON(textLine) + `},`
	parts := []io.Reader{strings.NewReader(`{"events":[`)}
	for range events {
		parts = append(parts, strings.NewReader(event))
	}
	parts = append(parts, strings.NewReader(`{}]}`))
	calls := 0
	var memory runtime.MemStats
	err := Read(io.MultiReader(parts...), func(call *Call) error {
		if *call == wrappedCall {
			calls++
		}
		if calls == events*3/4 {
			runtime.GC()
			runtime.ReadMemStats(&memory)
		}
		return nil
	})
	if err != nil || calls != events || memory.HeapAlloc > maxRecord/2 {
		t.Errorf("got %d calls with %d bytes in use, %v", calls, memory.HeapAlloc, err)
	}
}
