package render

import (
	"net/http"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/go-json-experiment/json"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/serving/async"
)

// AsyncAttributes are the attributes of an asynchronous call.
var AsyncAttributes = []string{
	"acceptedTime", "completionTime", "id", "requestMethod", "requestPath", "requestQueryString",
	"responseBodyJson", "responseHeaders", "responseStatus", "startTime", "status",
}

// AsyncStatus writes the named attributes of an asynchronous call. No field rule applies to them: the caller's roles have already
// shaped the response inside.
func (w *Writer) AsyncStatus(request async.Request, href string, names []string) {
	w.raw(`{"data":{"attributes":{`)
	for _, name := range names {
		if value := asyncAttribute(request, name); value != nil {
			w.key(name)
			w.Out = append(w.Out, value...)
		}
	}
	w.raw(`},"checksum":"0","links":{"self":{"href":`)
	w.text(href)
	w.raw(`,"methods":["get"]}}}}`)
}

// asyncAttribute returns JSON, or nil if the attribute has no value.
func asyncAttribute(request async.Request, name string) []byte {
	texts := map[string]string{
		"id": request.ID, "requestMethod": request.Method, "requestPath": request.Path, "requestQueryString": request.RawQuery,
	}
	response := request.Response
	switch {
	case texts[name] != "":
		return field.AppendString(nil, texts[name])
	case name == "acceptedTime", name == "startTime":
		return field.DateTime{}.Append(nil, field.TimeValue(request.Accepted))
	case name == "status" && response == nil:
		return []byte(`{"code":"InProgress","name":"In Progress"}`)
	case name == "status":
		return []byte(`{"code":"Complete","name":"Complete"}`)
	case response == nil:
		return nil
	case name == "completionTime":
		return field.DateTime{}.Append(nil, field.TimeValue(response.Completed))
	case name == "responseStatus":
		return strconv.AppendInt(nil, int64(response.Status), 10)
	case name == "responseBodyJson" && len(response.Body) > 0:
		return response.Body
	case name == "responseHeaders":
		return headersAsJSON(response.Header)
	}
	return nil
}

func headersAsJSON(header http.Header) []byte {
	spelled := map[string][]string{}
	for name, values := range header {
		spelled[Spelling(name)] = values
	}
	text, _ := json.Marshal(spelled, json.Deterministic(true), jsontext.AllowInvalidUTF8(true)) // strings always encode
	return text
}
