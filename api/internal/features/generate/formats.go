package generate

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// inFormat returns a text in the slot's format, such as uuid. Hosts and addresses are those that are reserved for documentation.
func (v *values) inFormat(s slot) (text string, isKnown bool) {
	format := s.property.Limit("format")
	if format == nil || s.kind.Kind() != field.TextKind {
		return "", false
	}
	switch name := format.Values[0]; name {
	case "uuid":
		return uuid.NewSHA1(uuid.NameSpaceOID, []byte(v.digits(20))).String(), true
	case "ipv4":
		return "192.0.2." + strconv.Itoa(1+v.randomInt(254)), true
	case "ipv6":
		return "2001:db8::" + strconv.Itoa(1+v.randomInt(9999)), true
	case "hostname", "idn-hostname":
		return v.pick(nouns) + ".example.com", true
	case "email", "idn-email":
		return strings.ToLower(v.pick(firstNames)+"."+v.person.lastName) + "@example.com", true
	case "uri", "url", "iri", "uri-reference", "iri-reference", "uri-template":
		return "https://example.com/" + v.pick(nouns), true
	case "time":
		return v.dateFor(s.name).Format("15:04:05Z07:00"), true
	case "duration":
		return "P" + strconv.Itoa(1+v.randomInt(90)) + "D", true
	case "json-pointer":
		return "/" + v.pick(nouns), true
	case "relative-json-pointer":
		return "0/" + v.pick(nouns), true
	case "regex":
		return "^" + v.pick(nouns), true
	case "int32", "int64":
		return strconv.Itoa(1 + v.randomInt(999)), true
	case "password", "binary": // any text will do
		return "", false
	default:
		v.unknownFormats[name] = true
		return "", false
	}
}

func (g *generator) warnOfUnknownFormats() (warnings []string) {
	for _, name := range slices.Sorted(maps.Keys(g.unknownFormats)) {
		warnings = append(warnings, "the string format "+safetext.Quote(name)+" is not known, so the generated values may not be in that format")
	}
	return warnings
}
