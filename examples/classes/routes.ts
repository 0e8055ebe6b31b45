// Views and a controller. Serve the table with `mountRoutes`, and its WebSocket with `mountWebSockets`.
import { defineError, err, ok, type Result } from 'errmatch';
import { controller, provider, type RouteContext, type RouteTable, view } from 'errmatch/routes';
import { type SocketContext, websocket } from 'errmatch/ws';
import * as z from 'zod';

class UserRequired extends defineError('user_required', { status: 401 }) {}
class NoteNotFound extends defineError('note_not_found', { status: 404 }) {}

type Notes = Map<string, string>;

const Text = z.object({ text: z.string() });

// Sign-in is a provider, because providers run before validation. In `prepare` it would run afterwards, and a stranger
// would get a 422 that describes the input instead of a 401.
const signedIn = provider({ errors: [UserRequired] }, ({ headers }) => {
  // A real app would verify a token here.
  const user = headers['x-user'];
  return typeof user === 'string' ? ok(user) : err(new UserRequired());
});

class NoteView {
  private readonly notes: Notes;
  private readonly user: string;
  private key = '';

  constructor({ notes, user }: { notes: Notes; user: string }) {
    this.notes = notes;
    this.user = user;
  }

  prepare({ params }: RouteContext<'/notes/:name'>) {
    this.key = `${this.user}/${params.name}`;
  }

  get() {
    return this.text().map((text) => ({ text }));
  }

  put({ body }: { body: z.infer<typeof Text> }) {
    this.notes.set(this.key, body.text);
    return body;
  }

  delete() {
    return this.text().map(() => this.notes.delete(this.key));
  }

  private text(): Result<string, NoteNotFound> {
    const text = this.notes.get(this.key);
    return text === undefined ? err(new NoteNotFound()) : ok(text);
  }
}

class Tools {
  private readonly notes: Notes;

  constructor({ notes }: { notes: Notes }) {
    this.notes = notes;
  }

  count() {
    return { notes: this.notes.size };
  }

  clear({ after }: RouteContext) {
    after(() => this.notes.clear());
  }

  async echo({ socket, messages }: SocketContext<z.infer<typeof Text>>) {
    for await (const message of messages) socket.send(JSON.stringify(message));
  }
}

export function noteRoutes(): RouteTable {
  const store: Notes = new Map();
  const notes = (): Notes => store;
  return [
    view('/notes/:name', NoteView, {
      use: { user: signedIn, notes },
      errors: [NoteNotFound],
      put: { body: Text },
      delete: { status: 204 },
    }),
    controller('/tools', Tools, {
      use: { notes },
      routes: {
        count: 'GET /count',
        clear: ['POST /clear', { status: 202 }],
        echo: websocket('/echo', { message: Text }),
      },
    }),
  ];
}
