package builtin

import (
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
)

func accountContacts(lists *field.Typelists) resource.Declaration {
	return resource.Declaration{
		Name:   accountContact,
		Parent: "Account",
		Fields: append(contactFields(lists), contactLabel()),
		Label:  "displayName",
		Routes: []resource.Route{
			at(AccountAPI, accountPath+"/contacts", list("List account contacts"), create("Create an account contact")),
			at(AccountAPI, accountPath+"/contacts/{accountContactId}",
				read("Read an account contact"), update("Change an account contact")),
		},
	}
}
