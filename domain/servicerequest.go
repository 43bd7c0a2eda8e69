package domain

// ProgressRequested is the progress of a new service request.
const ProgressRequested = "requested"

// ServiceRequest asks a vendor for work on a claim, and so lets that vendor read the claim.
type ServiceRequest struct {
	Record
	Kind        string
	Specialist  Contact
	Instruction string
	Progress    string
}

// CreateServiceRequest stores a new service request.
func (tx *Tx) CreateServiceRequest(request ServiceRequest) (*ServiceRequest, error) {
	request.ID, request.Progress = NewID(), ProgressRequested
	return tx.ServiceRequests.Put(request)
}
