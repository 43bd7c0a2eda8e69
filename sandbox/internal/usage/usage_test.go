package usage

import (
	"strconv"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
)

func TestAClientOverTheLimitGetsAnError(t *testing.T) {
	var tally Tally
	for i := range maxClients + 1 {
		tally.Add(strconv.Itoa(i), nil)
	}
	if _, err := tally.Suggest(strconv.Itoa(maxClients-1), role.Catalogue{}); err != nil {
		t.Error(err)
	}
	if _, err := tally.Suggest(strconv.Itoa(maxClients), role.Catalogue{}); err == nil || !strings.Contains(err.Error(), "1000 clients at most") {
		t.Errorf("got %v", err)
	}
}
