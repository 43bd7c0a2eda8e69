package hub

import (
	_ "embed"
	"maps"
	"slices"

	"golang.org/x/net/html"
)

// A page is built as a tree of nodes, and html.Render escapes every text and attribute value in the tree.
// Only the contents of style and script are not escaped, and those are constants.
// html/template is not used because it stops the linker from removing unused methods, which adds about 11 MB to the binary.

//go:embed page.css
var pageStyle string

const submitFormScript = "document.forms[0].submit();"

// attributes keep their order, because some test clients read a form with a regular expression.
type attributes []struct{ name, value string }

// element returns an HTML element, such as <p class="error">, with its children.
func element(tag string, values attributes, children ...*html.Node) *html.Node {
	node := &html.Node{Type: html.ElementNode, Data: tag}
	for _, attribute := range values {
		node.Attr = append(node.Attr, html.Attribute{Key: attribute.name, Val: attribute.value})
	}
	for _, child := range children {
		node.AppendChild(child)
	}
	return node
}

func textNode(text string) *html.Node { return &html.Node{Type: html.TextNode, Data: text} }

func codeElement(text string) *html.Node { return element("code", nil, textNode(text)) }

// document returns the whole page. The nonce allows its style and script under its Content-Security-Policy.
func (p page) document(nonce string) *html.Node {
	head := element("head", nil,
		element("meta", attributes{{"charset", "utf-8"}}),
		element("meta", attributes{{"name", "viewport"}, {"content", "width=device-width, initial-scale=1"}}),
		element("title", nil, textNode("cloudapi: "+p.Heading)),
		element("link", attributes{{"rel", "icon"}, {"href", "data:,"}}),
		element("style", attributes{{"nonce", nonce}}, textNode(pageStyle)),
	)
	header := element("header", nil, textNode("cloudapi "), element("span", nil, textNode("hub")))
	main := element("main", nil, p.mainSection(nonce))
	if len(p.Samples) > 0 {
		main.AppendChild(p.samplesSection())
	}
	body := element("body", nil, header, main)

	document := &html.Node{Type: html.DocumentNode}
	document.AppendChild(&html.Node{Type: html.DoctypeNode, Data: "html"})
	document.AppendChild(element("html", attributes{{"lang", "en"}}, head, body))
	return document
}

func (p page) mainSection(nonce string) *html.Node {
	section := element("section", nil, element("h1", nil, textNode(p.Heading)))
	switch {
	case p.SignInAction != "":
		section.AppendChild(element("p", nil, textNode("to continue to "), codeElement(p.ClientID)))
		if p.Error != "" {
			section.AppendChild(p.errorMessage())
		}
		section.AppendChild(p.signInForm())
	case len(p.FormPostValues) > 0:
		section.AppendChild(p.formPost())
		section.AppendChild(element("script", attributes{{"nonce", nonce}}, textNode(submitFormScript)))
	case p.Error != "":
		section.AppendChild(p.errorMessage())
	default:
		section.AppendChild(element("p", nil, textNode("You can close this page.")))
	}
	return section
}

func (p page) errorMessage() *html.Node {
	return element("p", attributes{{"class", "error"}, {"role", "alert"}}, textNode(p.Error))
}

func (p page) signInForm() *html.Node {
	username := attributes{
		{"type", "text"}, {"id", "username"}, {"name", "username"}, {"value", p.Username}, {"required", ""},
		{"autocomplete", "username"}, {"autocapitalize", "none"}, {"spellcheck", "false"},
	}
	password := attributes{
		{"type", "password"}, {"id", "password"}, {"name", "password"}, {"required", ""}, {"autocomplete", "current-password"},
	}
	autofocus := attributes{{"autofocus", ""}}
	if p.Username == "" {
		username = append(username, autofocus...)
	} else {
		password = append(password, autofocus...)
	}
	return element("form", attributes{{"method", "post"}, {"action", p.SignInAction}},
		element("label", nil, textNode("User name"), element("input", username)),
		element("label", nil, textNode("Password"), element("input", password)),
		element("button", attributes{{"type", "submit"}}, textNode("Sign in")),
	)
}

func (p page) formPost() *html.Node {
	form := element("form", attributes{{"method", "post"}, {"action", p.FormPostAction}})
	for _, name := range slices.Sorted(maps.Keys(p.FormPostValues)) {
		form.AppendChild(element("input", attributes{{"type", "hidden"}, {"name", name}, {"value", p.FormPostValues.Get(name)}}))
	}
	form.AppendChild(element("button", attributes{{"type", "submit"}}, textNode("Continue")))
	return form
}

func (p page) samplesSection() *html.Node {
	table := element("table", nil)
	for _, user := range p.Samples {
		table.AppendChild(element("tr", nil,
			element("td", nil, codeElement(user.Username)),
			element("td", nil, textNode(user.DisplayName)),
			element("td", nil, codeElement(user.Strategy)),
		))
	}
	return element("section", nil,
		element("h2", nil, textNode("Sample users")),
		element("p", nil, textNode("Each has the password "), codeElement(p.Samples[0].Password), textNode(".")),
		table,
	)
}
