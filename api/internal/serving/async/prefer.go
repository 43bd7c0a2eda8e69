package async

import (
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

// ParsePrefer reads the values of the header.
func ParsePrefer(values []string) Preference {
	var preference Preference
	isSeparator := func(r rune) bool { return r == ',' || r == ';' }
	for item := range strings.FieldsFuncSeq(strings.ToLower(strings.Join(values, ",")), isSeparator) {
		name, value, _ := strings.Cut(item, "=")
		count, err := strconv.ParseUint(strings.Trim(value, "\" \t"), 10, 31)
		switch name = strings.TrimSpace(name); {
		case name == "respond-async":
			preference.IsAsync = true
		case err != nil || preference.HasWait: // the first one counts
		case name == "wait":
			preference.HasWait = true
			preference.Wait = time.Duration(count) * time.Second
		case name == "wait-ms":
			preference.HasWait = true
			preference.Wait = time.Duration(count) * time.Millisecond
		}
	}
	return preference
}
