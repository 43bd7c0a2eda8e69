package request

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
)

// Every body must either be refused with a 4xx status, or be read in the same way as encoding/json reads it.
func FuzzBody(f *testing.F) {
	const jsonType, document = "application/json", `{"data":{"attributes":{"name":"n","status":{"code":"final"},"type":{"code":"other"},"contents":"eA=="}}}`
	f.Add(jsonType, document)
	f.Add(jsonType, `{"data":{"attributes":{"description":null,"lossDate":"2025-01-01","policyNumber":"1"},"checksum":"a"}}`)
	f.Add(jsonType, `{"data":{"attributes":{"name":"a","n\u0061me":"b"}}} x`)
	f.Add(jsonType, `{"data":{"attributes":{"userId":"ann","autoAssign":false}}}`)
	f.Add(jsonType, `{"data":{"attributes":{"kind":{"code":"unmanaged"},"specialist":{"id":"v","displayName":"V"}}}}`)
	f.Add(jsonType, `{"data":{"attributes":{"primaryCheckToWrite":{"paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":"1","currency":"usd"}}]}]}}}}`)
	f.Add(jsonType, `{"data":{"attributes":{"contactSubtype":"Person","editableRoles":[{"relatedTo":{"id":"a","type":"Claim"}}],"primaryAddress":{"city":"c"}}}}`)
	f.Add(jsonType, `{"data":{"attributes":{}},"included":{"Note":[{"refid":"r","method":"post","uri":"/x","attributes":{}}]}}`)
	f.Add(jsonType, `{"requests":[{"method":"post","uri":"/${a}","body":{},"vars":[{"name":"a","path":"$.a"}]}],"selections":[{"uri":"/","parameters":{"a":[1]}}]}`)
	f.Add(jsonType+"; charset=utf-16", "{\x00}\x00")
	f.Add("multipart/form-data; boundary=b", "--b\r\nContent-Disposition: form-data; name=metadata\r\n\r\n"+document+"\r\n--b--\r\n")
	catalogue := builtin.Catalogue(nil)
	f.Fuzz(func(t *testing.T, contentType, text string) {
		var other map[string]map[string]any
		isJSON := json.Unmarshal([]byte(text), &other) == nil
		attributes, _ := other["data"]["attributes"].(map[string]any)
		for _, endpoint := range catalogue.Endpoints {
			for _, operation := range endpoint.Operations {
				if !operation.TakesBody() {
					continue
				}
				request := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(text))
				request.Header.Set("Content-Type", contentType)
				body, err := HTTP{Request: request, Budget: NewBudget()}.Read(Expected{Resource: endpoint.Resource, Operation: operation})
				if refusal, ok := errors.AsType[*problem.Error](err); err != nil && (!ok || refusal.Status/100 != 4 || !json.Valid(refusal.Body())) {
					t.Fatalf("%s: %v is not a refusal", endpoint.Path, err)
				}
				if err != nil || !isJSON {
					continue
				}
				for _, sent := range body.Input {
					if _, present := attributes[sent.Field.Name]; !present || len(attributes) != len(body.Input) {
						t.Fatalf("%s read %s of %v", endpoint.Path, sent.Field.Name, attributes)
					}
				}
			}
		}
	})
}
