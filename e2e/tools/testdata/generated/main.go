// This program is compiled beside a generated client. It calls as a policyholder, who may edit few fields.
package main

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	ctx := context.Background()
	client := must(NewClientWithResponses(os.Args[1]+"/rest/claim/v1", WithRequestEditorFn(func(_ context.Context, r *http.Request) error {
		r.Header.Set("Authorization", "Bearer "+os.Args[2])
		return nil
	})))

	var claim CreateDraftClaimJSONRequestBody
	claim.Data.Attributes = CreateDraftClaimAttributes{PolicyNumber: "PA-1001", LossDate: time.Now().AddDate(0, 0, -1)}
	claim.Included = &ClaimInclusions{ClaimContact: &[]ClaimInclusionsClaimContactItem{{
		Method: "post", Uri: "/claim/v1/claims/this/contacts",
		Attributes: IncludedClaimContact{ContactSubtype: new("Person"), LastName: new("Okoro")},
	}}}
	created := must(client.CreateDraftClaimWithResponse(ctx, nil, claim))
	contacts := must(client.ListContactsWithResponse(ctx, *created.JSON201.Data.Attributes.Id, nil))
	fmt.Println("claim", created.StatusCode(), *contacts.JSON200.Data[0].Attributes.DisplayName)

	var document CreateDocumentJSONRequestBody
	document.Data.Attributes.Name = "Letter"
	document.Data.Attributes.Status.Code = "final"
	document.Data.Attributes.Type.Code = "other"
	fmt.Println("document", must(client.CreateDocumentWithResponse(ctx, "cc:101", nil, document)).StatusCode())

	var change ChangeClaimJSONRequestBody
	change.Data.Attributes.Description = new("Hail dented the roof; worse")
	changed := must(client.ChangeClaimWithResponse(ctx, "cc:101", nil, change))
	fmt.Println("change", changed.StatusCode(), *changed.JSON200.Data.Attributes.LossCause.Name, *changed.JSON200.Data.Attributes.Description)

	list := must(client.ListClaimsWithResponse(ctx, nil))
	fmt.Println("list", list.StatusCode(), list.JSON200.Count)
}
