"""A command per problem. Each turns its flags into a call of the problem's reader."""
