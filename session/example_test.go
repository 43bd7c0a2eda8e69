package session_test

import (
	"fmt"
	"log"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/session"
)

// An internal user is her own session user. Every other caller gets a proxy user.
func ExampleManager_Open() {
	manager := session.Manager{
		Users:  domain.NewUsers(&domain.User{Username: "ann"}, &domain.User{Username: "serviceuser"}, &domain.User{Username: "extuser"}),
		Plugin: session.ProxyUsers{Service: "serviceuser", External: "extuser"},
		Now:    time.Now,
	}
	// In a server, callers come from auth.Authenticator.
	for _, caller := range []*auth.Caller{
		{Kind: auth.StandaloneService},
		{Kind: auth.ExternalUser, User: "ray"},
		{Kind: auth.InternalUser, User: "ann", Internal: true},
	} {
		s, err := manager.Open(caller)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %s (proxy: %t)\n", caller.Kind, s.User().Username, s.IsProxy())
	}
	// Output:
	// standalone service: serviceuser (proxy: true)
	// external user: extuser (proxy: true)
	// internal user: ann (proxy: false)
}

// A service creates a record, and an internal user changes it. The audit fields name the session users.
func ExampleSession_Stamp() {
	manager := session.Manager{
		Users:  domain.NewUsers(&domain.User{Username: "ann"}, &domain.User{Username: "serviceuser"}),
		Plugin: session.ProxyUsers{Service: "serviceuser"},
		Now:    time.Now,
	}
	var record domain.Record
	write := func(caller *auth.Caller) {
		s, err := manager.Open(caller)
		if err != nil {
			log.Fatal(err)
		}
		// A domain.Store does these two steps on every write.
		record.Version++
		s.Stamp(&record)
		fmt.Printf("createUser=%s updateUser=%s\n", record.CreateUser.Username, record.UpdateUser.Username)
	}

	write(&auth.Caller{Kind: auth.StandaloneService})
	write(&auth.Caller{Kind: auth.InternalUser, User: "ann", Internal: true})
	// Output:
	// createUser=serviceuser updateUser=serviceuser
	// createUser=serviceuser updateUser=ann
}
