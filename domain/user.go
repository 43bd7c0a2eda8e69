package domain

import (
	"iter"
	"maps"
	"slices"

	"github.com/shopspring/decimal"
)

// Permission is a system permission. It belongs to a user, unlike the special permissions of an API role.
type Permission string

// The system permissions that have an effect here.
const (
	OwnActivities  Permission = "actown"
	CreatePayments Permission = "paycreate"
	IgnoreACL      Permission = "ignoreacl"
)

// User is an internal user. Proxy users are users like any other.
type User struct {
	ID           string
	Username     string
	DisplayName  string
	Permissions  []Permission
	PaymentLimit *decimal.Decimal // for each claim; nil means that every payment needs approval
}

// Has reports whether the user has a system permission.
func (u *User) Has(permission Permission) bool { return slices.Contains(u.Permissions, permission) }

// Covers reports whether total is within the user's authority limit.
func (u *User) Covers(total decimal.Decimal) bool {
	return u.PaymentLimit != nil && total.LessThanOrEqual(*u.PaymentLimit)
}

// Users is the directory of internal users. It is immutable.
type Users struct {
	inOrder []*User
	byName  map[string]*User
	byID    map[string]*User
}

// NewUsers returns a directory. The order decides ties in automatic assignment.
func NewUsers(users ...*User) *Users {
	directory := &Users{inOrder: users, byName: map[string]*User{}, byID: map[string]*User{}}
	for _, user := range users {
		directory.byName[user.Username], directory.byID[user.ID] = user, user
	}
	return directory
}

// Named returns the user with this user name, or nil.
func (u *Users) Named(username string) *User { return u.byName[username] }

// Find returns the user with this id, or else with this user name, or nil.
func (u *Users) Find(id string) *User {
	if user := u.byID[id]; user != nil {
		return user
	}
	return u.byName[id]
}

// Names yields every user name.
func (u *Users) Names() iter.Seq[string] { return maps.Keys(u.byName) }

// adjuster returns the first user who may own activities, or nil.
func (u *Users) adjuster() *User {
	for _, user := range u.inOrder {
		if user.Has(OwnActivities) {
			return user
		}
	}
	return nil
}

// approver returns the user who may own activities and has the lowest limit that covers total, or nil.
func (u *Users) approver(total decimal.Decimal) *User {
	var lowest *User
	for _, user := range u.inOrder {
		if user.Has(OwnActivities) && user.Covers(total) && (lowest == nil || user.PaymentLimit.LessThan(*lowest.PaymentLimit)) {
			lowest = user
		}
	}
	return lowest
}
