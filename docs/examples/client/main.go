// Command client lists every claim that a service can access. With -report, it files a claim instead.
//
// It shows three things that a Cloud API client must do: cache its token, retry once with a new token
// after a 401, and follow the next link to read every page of a list.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

func main() {
	url := flag.String("url", "http://127.0.0.1:8080", "the server's base `URL`")
	policy := flag.String("report", "", "file a claim on the policy with this `number`")
	note := flag.String("note", "", "with -report, include a note with this `text`")
	flag.Parse()
	credentials := clientcredentials.Config{
		ClientID:     os.Getenv("CLIENT_ID"),
		ClientSecret: os.Getenv("CLIENT_SECRET"),
		Scopes:       strings.Fields(os.Getenv("SCOPE")),
		TokenURL:     *url + "/oauth2/default/v1/token",
	}
	client := &Client{BaseURL: *url, HTTP: &http.Client{Timeout: 30 * time.Second}, Credentials: credentials}
	log.SetFlags(0)

	if *policy != "" {
		loss := Loss{PolicyNumber: *policy, Date: time.Now().AddDate(0, 0, -1), Reporter: "Okoro", Note: *note}
		claim, err := client.Report(context.Background(), loss)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("filed", claim.Number)
		return
	}
	claims, err := client.Claims(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, claim := range claims {
		fmt.Println(claim.ID, claim.Number)
	}
}

// Client calls Cloud API as a standalone service. It is safe for concurrent use.
type Client struct {
	BaseURL     string
	Credentials clientcredentials.Config
	HTTP        *http.Client

	mu    sync.Mutex
	token *oauth2.Token
}

// Claim holds the attributes that this client requests.
type Claim struct {
	ID     string `json:"id"`
	Number string `json:"claimNumber"`
}

// Claims returns all claims that the service can access. It follows the next link until the last page.
func (c *Client) Claims(ctx context.Context) ([]Claim, error) {
	var claims []Claim
	for next := "/claim/v1/claims?fields=id,claimNumber&pageSize=3"; next != ""; {
		var page struct {
			Data  []struct{ Attributes Claim }
			Links struct{ Next struct{ Href string } }
		}
		if err := call(ctx, c, http.MethodGet, next, nil, &page); err != nil {
			return nil, err
		}
		for _, element := range page.Data {
			claims = append(claims, element.Attributes)
		}
		next = page.Links.Next.Href
	}
	return claims, nil
}

// call sends a request, and decodes the JSON response into reply. The path has the same form as a link
// in a response, without the host and /rest, so call adds both.
func call[Reply any](ctx context.Context, c *Client, method, path string, body []byte, reply *Reply) error {
	url := c.BaseURL + "/rest" + path
	response, sent, err := c.send(ctx, method, url, body, nil)
	// The server can refuse a token before it expires, for example after the signing key is rotated.
	// Retry once with a new token. A second 401 is returned as an error.
	if err == nil && response.StatusCode == http.StatusUnauthorized {
		_ = response.Body.Close() // the body of the 401 is not needed
		response, _, err = c.send(ctx, method, url, body, sent)
	}
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusBadRequest {
		var refusal struct{ UserMessage string }
		_ = json.NewDecoder(response.Body).Decode(&refusal) // if the body is not JSON, report only the status
		return fmt.Errorf("%s: %s", response.Status, refusal.UserMessage)
	}
	return json.NewDecoder(response.Body).Decode(reply)
}

// send makes one request, and returns the response and the token that it used. It uses the cached token,
// unless that token has expired or is the one that the server just refused.
func (c *Client) send(ctx context.Context, method, url string, body []byte, refused *oauth2.Token) (*http.Response, *oauth2.Token, error) {
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		return nil, nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	c.mu.Lock()
	if !c.token.Valid() || c.token == refused {
		c.token, err = c.Credentials.Token(context.WithValue(ctx, oauth2.HTTPClient, c.HTTP))
	}
	token := c.token
	c.mu.Unlock()
	if err != nil {
		return nil, nil, err
	}
	token.SetAuthHeader(request)
	response, err := c.HTTP.Do(request)
	return response, token, err
}
