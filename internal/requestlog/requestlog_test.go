package requestlog

import (
	"bytes"
	"compress/gzip"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func completeCalls(log string) (calls []Call, err error) {
	err = Read(strings.NewReader(log), func(call *Call) error {
		if call.IsComplete() {
			calls = append(calls, *call)
		}
		return nil
	})
	return calls, err
}

func zipped(text string) string {
	var out bytes.Buffer
	writer := gzip.NewWriter(&out)
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return out.String()
}

func TestEveryFormatAndEncodingGivesTheSameCalls(t *testing.T) {
	const keys = `"sub":"café","clientId":"café","method":"GET","path":"/a/v1/b?include=c,d","status":200`
	twice := func(line string) string { return line + "\n" + line + "\n" }
	const row = `café,café,GET,"/a/v1/b?include=c,d",200`
	forms := map[string]string{
		"Guidewire": twice(`[main] INFO <RestRequest> path=/x {path="/a/v1/b?include=c,d", method="GET", user="a\", sub=\"b", ` +
			`pathTemplate=null, clientId="café", sub="café", status=200}`),
		"own text":   "listening\n" + twice(`09:15 INF request sub=café clientId=café user="" method=GET path="/a/v1/b?include=c,d" status=200`),
		"JSON lines": twice("{" + keys + "}"),
		"prefixed":   twice("app | {" + keys + "}"),
		"cut short":  twice(`{"contextMap":{` + keys + `,"error":"at com.`),
		"joined":     "{" + keys + "}{" + keys + "}",
		"nested":     twice(`{"status":"info","path":"/var/log/x","a":{"contextMap":{` + keys + `}},"file":{"path":"/x"}}`),
		"array":      "[\n  {\n" + keys + "},\n{" + keys + "}\n]",
		"indented":   twice("{\n" + keys + "\n}"),
		"CSV":        "Export\n\nsub,clientId,method,path,status\n" + twice(row),
		"two CSVs":   twice("sub,clientId,method,path,status\n" + row),
		"semicolons": "Status;@sub;@clientId;@method;@path;@status\n" + twice("info;café;café;GET;/a/v1/b?include=c,d;200"),
		"dotted":     "contextMap.sub,contextMap.clientId,contextMap.method,contextMap.path,contextMap.status\n" + twice(row),
	}
	call := Call{Sub: "café", ClientID: "café", Method: "GET", Path: "/a/v1/b?include=c,d", Status: "200"}
	for form, text := range forms {
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		western, _ := charmap.Windows1252.NewEncoder().String(text)
		for way, log := range map[string]string{
			"plain": text, "BOM": "\uFEFF" + text, "UTF-16": wide, "Windows-1252": western, "gzip": zipped(wide),
			"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
		} {
			if calls, err := completeCalls(log); err != nil || !slices.Equal(calls, []Call{call, call}) {
				t.Errorf("%s, %s: got %+v, %v", form, way, calls, err)
			}
		}
	}
}

func TestALogThatCannotBeReadToItsEndIsAnError(t *testing.T) {
	const header = "clientId,method,path\n"
	whole := zipped(header + "a,GET,/b\n")
	for log, want := range map[string]string{
		whole[:len(whole)-4]:               "ends too early",
		`[{"clientId":"a"},`:               "ends too early",
		`[{"clientId":"a"} {}]`:            "not valid JSON",
		header + "a,GET,\"/b\na,GET,/c\n":  "line 2",
		header + "a,GET,/b?include=c,d\n":  "line 2 has more values",
		"PK\x03\x04":                       "ZIP",
		strings.Repeat("x", maxRecord+1e6): "longer than",
	} {
		if _, err := completeCalls(log); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", log, err, want)
		}
	}
}

func TestCallsAreVisitedInOrderUntilAVisitFails(t *testing.T) {
	log := "clientId,method,path\n"
	for number := range 5 * batchCalls {
		log += strconv.Itoa(number) + ",GET,/a\n"
	}
	for _, last := range []int{0, 3 * batchCalls, 5*batchCalls - 1} {
		errEnough := errors.New("enough")
		visited := 0
		err := Read(strings.NewReader(log), func(call *Call) error {
			if call.ClientID != strconv.Itoa(visited) {
				t.Errorf("call %d has the client ID %s", visited, call.ClientID)
			}
			visited++
			if visited > last {
				return errEnough
			}
			return nil
		})
		if !errors.Is(err, errEnough) || visited != last+1 {
			t.Errorf("stopping at %d: visited %d, with %v", last, visited, err)
		}
	}
}
