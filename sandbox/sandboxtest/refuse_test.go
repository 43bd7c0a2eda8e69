package sandboxtest_test

import (
	"net/http"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestClientsWorkWhenEveryLeniencyIsRefused(t *testing.T) {
	t.Parallel()
	withMappedClient := func(c *sandbox.Config) {
		c.Clients = append(c.Clients, sandbox.Client{ID: "mapped", Secret: "its own", ServiceAccount: "ann"})
	}
	s := sandboxtest.Start(t,
		sandboxtest.WithRefuse("all"), sandboxtest.WithRefuse("constraint"), sandboxtest.WithClient("mine", "Adjuster"), withMappedClient)
	clients := map[string]*http.Client{
		"a sample service": s.Client("acme_externalbillingapp"),
		"an added service": s.Client("mine"),
		"a mapped service": s.Client("mapped"),
		"an internal user": s.UserClient("ann"),
		"an external user": s.UserClient("ray"),
	}
	for name, client := range clients {
		for path, want := range map[string]int{"/rest/claim/v1/claims": http.StatusOK, "/claims": http.StatusNotFound} {
			response, err := client.Get(s.URL + path)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			response.Body.Close()
			if response.StatusCode != want {
				t.Errorf("%s gets %d for %s, want %d", name, response.StatusCode, path, want)
			}
		}
	}
}
