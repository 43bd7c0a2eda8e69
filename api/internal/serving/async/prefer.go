package async

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Preference is what a request's Prefer header says (RFC 7240). A preference that is not known or not valid is ignored.
type Preference struct {
	IsAsync bool
	// Wait is how long the caller will wait for the ordinary response. It counts only if HasWait is set.
	HasWait bool
	Wait    time.Duration
}

// listItem matches one preference with its parameters. A comma inside quotes does not end it.
var listItem = regexp.MustCompile(`(?:"(?:[^"\\]|\\.)*"|[^,])+`)

// ParsePrefer reads the values of the header. It also accepts a wait as a parameter, as in "respond-async; wait=5".
func ParsePrefer(values []string) Preference {
	var preference Preference
	for _, item := range listItem.FindAllString(strings.ToLower(strings.Join(values, ",")), -1) {
		words := strings.Split(item, ";")
		if strings.TrimSpace(words[0]) == "respond-async" {
			preference.IsAsync = true
		} else {
			words = words[:1]
		}
		for _, word := range words {
			preference.readWait(word)
		}
	}
	return preference
}

// readWait keeps the first wait that is valid.
func (p *Preference) readWait(word string) {
	name, value, _ := strings.Cut(word, "=")
	units := map[string]time.Duration{"wait": time.Second, "wait-ms": time.Millisecond}
	unit, isWait := units[strings.TrimSpace(name)]
	count, err := strconv.ParseUint(strings.Trim(value, "\" \t"), 10, 31)
	isNumber := err == nil || errors.Is(err, strconv.ErrRange) // a larger number becomes the largest
	if isWait && isNumber && !p.HasWait {
		p.HasWait = true
		p.Wait = time.Duration(count) * unit
	}
}
