package generate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/domain"
)

const contactSubtype = "contactSubtype"

var (
	firstNames = strings.Fields("Ada Bruno Carla Dev Elena Farid Greta Hugo Imani Jonas Keiko Liam Mara Noor Omar Priya Rosa Theo")
	lastNames  = strings.Fields("Abbott Baptiste Castillo Dunn Eriksen Fontaine Gupta Hale Ito Jensen Kowalski Lund Moreno Okoro Park")
	nouns      = strings.Fields("alder birch cedar harbor juniper maple meadow orchard ridge summit valley willow")
	streets    = strings.Fields("Alder Birch Cedar Harbor Juniper Maple Meadow Orchard Ridge Summit Valley Willow")
	trades     = strings.Fields("Bakery Builders Freight Garage Hardware Roofing Supply")
	subjects   = []string{"Repair estimate", "Call with the insured", "Site inspection", "Coverage review", "Photos of the damage"}
	sentences  = []string{
		"Hail dented the roof and the hood.", "Water came through the kitchen ceiling.", "The insured sent photos of the damage.",
		"An inspection is booked for next week.", "The repair shop is waiting for parts.", "Nobody was injured.",
	}
	towns = []town{
		{"Alderton", "CA", "940"}, {"Birch Falls", "OR", "970"}, {"Cedar Point", "TX", "750"},
		{"Maple Harbor", "NY", "120"}, {"Willow Ridge", "IL", "600"}, {"Summit Grove", "CO", "800"},
	}
	vehicles = [][2]string{{"Toyota", "Corolla"}, {"Ford", "Focus"}, {"Honda", "Civic"}, {"Volvo", "V60"}}

	// alwaysFilled are optional fields without which a record has no name, or no period.
	alwaysFilled = strings.Fields("firstName lastName companyName name displayName insured accountHolder effectiveDate expirationDate")
	// notInContact lists, for each subtype, the fields that a contact of that subtype does not have.
	notInContact = map[string][]string{"Person": {"companyName"}, "Company": {"firstName", "lastName", "dateOfBirth"}}
	// openCodes are for the typelists whose codes the server does not know.
	openCodes = map[string][]string{
		"Currency": {domain.Currency}, "Country": {"US"}, "PhoneCountryCode": {"US"},
		"LossPartyType": {"insured", "third_party"}, "SeverityType": {"minor", "moderate", "major"},
		"HowReportedType": {"phone", "internet", "mail"}, "ContactRole": {"claimant", "driver", "witness"},
		"PolicyType": {"PersonalAuto", "Homeowners"},
	}
)

type town struct{ name, state, postalPrefix string }

// person keeps the values of one record consistent with each other.
type person struct {
	firstName, lastName string
	town                town
	vehicle             [2]string
}

func (p person) fullName() string { return p.firstName + " " + p.lastName }

func (v *values) newPerson() person {
	return person{v.pick(firstNames), v.pick(lastNames), towns[v.randomInt(len(towns))], vehicles[v.randomInt(len(vehicles))]}
}

func (v *values) digits(count int) string {
	digits := make([]byte, count)
	for i := range digits {
		digits[i] = "0123456789"[v.randomInt(10)]
	}
	return string(digits)
}

func containsAny(text string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}

func (v *values) openCode(s slot) string {
	list, _ := s.kind.(*field.Typelist)
	name := strings.ToLower(s.name)
	isUnnamed := list != nil && list.Name == "" // an OpenAPI 3 file may not name the typelist
	switch {
	case isUnnamed && strings.HasSuffix(name, "currency"):
		return domain.Currency
	case list != nil && (list.Name == "State" || list.Name == "Jurisdiction"), isUnnamed && containsAny(name, "basestate", "jurisdiction"):
		return v.person.town.state
	case list != nil && openCodes[list.Name] != nil:
		return v.pick(openCodes[list.Name])
	}
	return v.pick([]string{"general", "standard", "other"})
}

func isTaxID(name string) bool {
	return containsAny(name, "taxid", "fein") || strings.HasPrefix(name, "ssn")
}

func isPhone(name, holder string) bool {
	isInPhone := (name == "number" || name == "displayname") && containsAny(strings.ToLower(holder), "phone", "fax")
	return isInPhone || containsAny(name, "phone", "fax", "mobile")
}

// isPersonal reports whether a slot must have a value that cannot be a real person's.
func isPersonal(s slot) bool {
	name := strings.ToLower(s.name)
	return isTaxID(name) || isPhone(name, s.holder) || strings.Contains(name, "email")
}

func (v *values) plausibleText(s slot) string {
	name := strings.TrimSuffix(strings.ToLower(s.name), "_ext")
	p := v.person
	switch {
	case isTaxID(name):
		return "900-" + v.digits(2) + "-" + v.digits(4)
	case strings.Contains(name, "email"):
		return strings.ToLower(p.firstName+"."+p.lastName) + "@example.com"
	case isPhone(name, s.holder):
		return "202-555-01" + v.digits(2)
	case containsAny(name, "description", "body", "comment", "remark", "note", "instruction", "reason", "text"):
		return v.pick(sentences)
	case containsAny(name, "subject", "title"), name == "name" && s.holder == "Document":
		return v.pick(subjects)
	case containsAny(name, "firstname", "middlename"):
		return p.firstName
	case containsAny(name, "lastname", "surname"):
		return p.lastName
	case containsAny(name, "company", "employer", "organization"):
		return p.lastName + " " + v.pick(trades)
	case strings.HasSuffix(name, "name"), name == "author", name == "payto":
		return p.fullName()
	case name == "addressline2", name == "addressline3":
		return "Suite " + strconv.Itoa(1+v.randomInt(400))
	case containsAny(name, "address", "street"):
		return strconv.Itoa(1+v.randomInt(999)) + " " + v.pick(streets) + " Street"
	case containsAny(name, "postal", "zip"):
		return p.town.postalPrefix + v.digits(2)
	case strings.HasSuffix(name, "url"), strings.HasSuffix(name, "uri"), name == "href", name == "website":
		return "https://example.com/" + v.pick(nouns)
	}
	return v.textByExactName(name)
}

func (v *values) textByExactName(name string) string {
	switch name {
	case "city":
		return v.person.town.name
	case "country":
		return "US"
	case "currency":
		return domain.Currency
	case "make":
		return v.person.vehicle[0]
	case "model":
		return v.person.vehicle[1]
	case "vin":
		return "EXAMPLE" + v.digits(10)
	case "mimetype":
		return "text/plain"
	case "producercode":
		return v.producerCode()
	}
	if containsAny(name, "number", "code", "plate") || strings.HasSuffix(name, "id") {
		return "G-" + v.digits(8)
	}
	return v.pick(streets) + " " + v.pick(nouns)
}
