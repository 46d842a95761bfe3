"""What pages, routes and commands share: number formats, tables, query forms and the command base."""
