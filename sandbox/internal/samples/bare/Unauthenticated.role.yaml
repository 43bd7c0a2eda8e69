# The role of a caller who sends no credentials, on a server with no samples or no anonymous users.
name: Unauthenticated
endpoints: []
