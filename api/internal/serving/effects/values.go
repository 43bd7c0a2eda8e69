package effects

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const (
	sequencePlaceholder = "{sequence}"
	nowPlaceholder      = "{now}"
)

var anyPlaceholder = regexp.MustCompile(`\{\s*\w+\s*\}`)

// assignment is one attribute that an effect sets.
type assignment struct {
	attribute
	template *parsetree.Node
	// timeLayout is how {now} is written: as a date-time, or as a date if the field needs that.
	timeLayout string
}

type placeholders struct {
	sequence int
	now      time.Time
}

// decode reads an assignment's value as the data file would, with its placeholders filled in.
func (e *Effect) decode(assigned assignment, values placeholders) (field.Value, []field.SentLink, error) {
	replacer := strings.NewReplacer(sequencePlaceholder, strconv.Itoa(values.sequence),
		nowPlaceholder, values.now.Format(assigned.timeLayout))
	return e.decodeValue(assigned.field, fill(assigned.template, replacer))
}

func (e *Effect) decodeValue(f *field.Field, node *parsetree.Node) (field.Value, []field.SentLink, error) {
	decoder := field.Decoder{Users: e.users}
	value := decoder.Value(f, node)
	if mistakes := slices.Concat(decoder.Errors, decoder.Warnings); len(mistakes) > 0 {
		return field.Value{}, nil, errors.New(safetext.Plain(mistakes[0].Path) + " " + mistakes[0].Message)
	}
	for _, link := range decoder.Links {
		if link.RefID != "" {
			return field.Value{}, nil, errors.New(link.Path + " has a refid, which is allowed only in requests; use the record's id")
		}
		if err := e.catalogue.ResolveTarget(link.Target); err != nil {
			return field.Value{}, nil, errors.New(link.Path + " " + err.Error())
		}
	}
	return value, decoder.Links, nil
}

// fill returns a copy of a value with the placeholders in its strings replaced.
func fill(template *parsetree.Node, replacer *strings.Replacer) *parsetree.Node {
	filled := *template
	filled.Text = replacer.Replace(template.Text)
	filled.Items = make([]*parsetree.Node, len(template.Items))
	for i, item := range template.Items {
		filled.Items[i] = fill(item, replacer)
	}
	return &filled
}

// placeholdersIn returns the placeholders in a value. It returns an error if a placeholder is unknown or not in quotes.
func placeholdersIn(value *parsetree.Node) ([]string, error) {
	// Without quotes, YAML reads {now} as an object with an empty key.
	if value.Kind == parsetree.Map && len(value.Items) == 1 && value.Items[0].Kind == parsetree.Null {
		if unquoted := "{" + value.Items[0].Key + "}"; unquoted == sequencePlaceholder || unquoted == nowPlaceholder {
			return nil, fmt.Errorf("has %s without quotes, which YAML reads as an object; write %[1]q", unquoted)
		}
	}
	found := anyPlaceholder.FindAllString(value.Text, -1)
	for _, placeholder := range found {
		if placeholder != sequencePlaceholder && placeholder != nowPlaceholder {
			return nil, fmt.Errorf("has the unknown placeholder %s; use {sequence} or {now}", safetext.Quote(placeholder))
		}
	}
	for _, item := range value.Items {
		inner, err := placeholdersIn(item)
		if err != nil {
			return nil, err
		}
		found = append(found, inner...)
	}
	return found, nil
}
