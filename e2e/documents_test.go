package e2e

import (
	"bytes"
	"mime/multipart"
	"net/textproto"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
)

type part struct{ name, fileName, contentType, text string }

func metadataPart(attributes string) part { return part{name: "metadata", text: envelope(attributes)} }
func contentPart(text string) part        { return part{"content", "scan.pdf", "application/pdf", text} }

func multipartBody(parts ...part) (contentType, body string) {
	var buffer bytes.Buffer
	form := multipart.NewWriter(&buffer)
	for _, p := range parts {
		header := textproto.MIMEHeader{"Content-Disposition": {`form-data; name="` + p.name + `"`}}
		if p.fileName != "" {
			header.Set("Content-Disposition", multipart.FileContentDisposition(p.name, p.fileName))
		}
		if p.contentType != "" {
			header.Set("Content-Type", p.contentType)
		}
		must(must(form.CreatePart(header)).Write([]byte(p.text)))
	}
	must(0, form.Close())
	return form.FormDataContentType(), buffer.String()
}

func (c caller) upload(call string, parts ...part) *reply {
	c.t.Helper()
	contentType, body := multipartBody(parts...)
	return c.with("Content-Type", contentType).send(call, body)
}

func TestDocumentLife(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.SetClock(time.Date(2031, 5, 6, 7, 0, 0, 0, time.UTC))
	service := s.service(fullAccess)
	created := service.do("POST /claims/cc:101/documents", `{"name":"Scan","status":{"code":"draft","name":"ignored"},"type":{"code":"photo"},
		"author":"A","inbound":false,"mimeType":"image/png","contents":"AAEC"}`).is("201").
		has("status.name", "Draft", "claim.id", "cc:101", "claim.type", "Claim", "inbound", "false", "obsolete", "", "contents", "")
	id := created.attr("id")
	if err := uuid.Validate(strings.TrimPrefix(id, "cc:")); err != nil || !strings.HasPrefix(id, "cc:") {
		t.Errorf("the id %q is not cc: and a UUID", id)
	}
	contains(t, created.attr("createTime")+created.attr("dateModified"), "Z2031-05-06T07:0")
	equal(t, "Location", created.header.Get("Location"), "/claim/v1/claims/cc:101/documents/"+id)
	equal(t, "the record at Location", service.do("GET /rest"+created.header.Get("Location")).body, created.body)
	service.do("GET /documents/"+id+"/content").is("200").has("contents", "AAEC", "responseMimeType", "image/png")

	changed := s.user("ann").do("PATCH /documents/"+id, `{"name":"Renamed","author":null}`).is("200").
		has("name", "Renamed", "author", "", "type.code", "photo", "createTime", created.attr("createTime")).
		has("createUser.id", "default_data:serviceuser", "updateUser.id", "ann", "updateUser.displayName", "Ann Adjuster")
	if changed.text("data.checksum") == created.text("data.checksum") {
		t.Error("the checksum did not change")
	}
	service.do("GET /documents/"+id+"/content").has("contents", "AAEC")
	service.do("PATCH /documents/"+id, `{"name":null}`).is("400 bad_input").says("name is required")
	service.do("PATCH /documents/"+id, `{"claim":{"id":"cc:103"}}`).is("400 bad_input").says("claim cannot change")
	service.do("POST /claims/cc:101/documents", letter[:len(letter)-1]+`,"claim":{"id":"cc:103"}}`).is("400 bad_input").says("differs")

	service.do("DELETE /documents/" + id).is("204")
	service.do("DELETE /documents/" + id).is("404 not_found")
	service.do("GET /claims/cc:101/documents").lists("201 202")
}

func TestMultipartUploads(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	const file = "%PDF\x00\xff\r\n--"
	for name, parts := range map[string][]part{
		"metadata first":            {metadataPart(letter), contentPart(file)},
		"content first":             {contentPart(file), metadataPart(letter)},
		"metadata with a file name": {{"metadata", "blob", "application/json", envelope(letter)}, contentPart(file)},
		"content with no file name": {metadataPart(letter), {"content", "", "application/pdf", file}},
	} {
		t.Run(name, func(t *testing.T) {
			id := service.in(t).upload("POST /documents", parts...).is("201").has("contents", "").attr("id")
			service.in(t).do("GET /documents/"+id+"/content").has("contents", encode(file), "responseMimeType", "application/pdf")
		})
	}
	service.upload("PATCH /claims/cc:101/documents/cc:201", contentPart("new")).is("200").has("name", "Repair estimate")
	service.do("GET /claims/cc:101/documents/cc:201/content").has("contents", encode("new"))

	before := s.state()
	service.upload("POST /documents", contentPart(file)).is("400 bad_input").says("metadata is required")
	service.upload("POST /documents", metadataPart(letter), metadataPart(letter)).is("400 bad_input").says("repeated")
	service.upload("POST /documents", metadataPart(letter), part{name: "file"}).is("400 bad_input").says(`"file"`)
	service.upload("PATCH /documents/cc:201", metadataPart(`{"contents":"eA=="}`), contentPart(file)).is("400 bad_input").says("both")
	service.upload("POST /claims", metadataPart(`{}`)).is("415 unsupported_media_type")
	contentType, body := multipartBody(metadataPart(letter), contentPart(strings.Repeat("x", 500)))
	for _, cut := range []int{8, 100, 600} {
		service.with("Content-Type", contentType).send("POST /documents", body[:len(body)-cut]).is("400 bad_input").says("nothing was stored")
	}
	equal(t, "the state after refusals", s.state(), before)
}
