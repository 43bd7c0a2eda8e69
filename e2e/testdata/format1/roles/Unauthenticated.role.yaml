# The role of a caller who sends no credentials. The API definitions need no entry: they are open to all.
name: Unauthenticated
endpoints: []
