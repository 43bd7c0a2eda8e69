package field

import "strings"

// Summary describes a read-only field that shows the start of another field, such as a note's bodySummary.
type Summary struct {
	// Of names the other field. Length is the largest number of characters.
	Of     string
	Length int
}

// Shorten returns the start of the other field's value.
func (s *Summary) Shorten(whole Value) Value {
	text := strings.TrimSpace(whole.Text)
	count := 0
	for position := range text {
		if count == s.Length {
			return TextValue(text[:position])
		}
		count++
	}
	return TextValue(text)
}

// ClearSummaries returns a null for each summary of a field that a PATCH changes. A summary is stored only if a data file gave it.
func (t *Table) ClearSummaries(changes Input) Input {
	var cleared Input
	for _, changed := range changes {
		if summary := t.Field(changed.Field.Name + "Summary"); summary != nil && summary.Summary != nil {
			cleared = append(cleared, Attribute{Field: summary})
		}
	}
	return cleared
}
