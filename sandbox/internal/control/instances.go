package control

import (
	"net/http"
	"path"

	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// maxInstanceBodyBytes leaves room for a data file.
const maxInstanceBodyBytes = 64 << 20

// Instances creates and ends the private sandboxes of a server. An error may be a *controlapi.Error.
type Instances interface {
	// baseURL is the server's URL as the caller knows it.
	Create(request controlapi.InstanceRequest, baseURL string) (controlapi.Instance, error)
	List(baseURL string) ([]controlapi.Instance, error)
	Delete(id string) error
}

// CreateInstance returns the URLs of a new instance.
func (h *Handler) CreateInstance(r *http.Request) (controlapi.Instance, error) {
	var request controlapi.InstanceRequest
	if err := readBody(r, &request, maxInstanceBodyBytes); err != nil {
		return controlapi.Instance{}, err
	}
	return h.Instances.Create(request, baseURLOf(r))
}

// ListInstances returns the URLs of every instance.
func (h *Handler) ListInstances(r *http.Request) (controlapi.InstancesReply, error) {
	listed, err := h.Instances.List(baseURLOf(r))
	return controlapi.InstancesReply{Instances: listed}, err
}

// DeleteInstance ends the instance whose id is at the end of the path.
func (h *Handler) DeleteInstance(r *http.Request) (Done, error) {
	if err := h.Instances.Delete(path.Base(r.URL.Path)); err != nil {
		return Done{}, err
	}
	return done()
}

// baseURLOf uses the host that the caller asked for, because the server's own address may be wrong outside its container.
func baseURLOf(r *http.Request) string {
	if r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}
