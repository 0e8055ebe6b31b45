// Views and a controller. Serve the table with `mountRoutes`, and its WebSocket with `mountWebSockets`.
import { defineError, err, ok, type Result } from 'errmatch';
import { controller, type RouteContext, type RouteTable, view } from 'errmatch/routes';
import { type SocketContext, websocket } from 'errmatch/ws';
import * as z from 'zod';

class UserRequired extends defineError('user_required', { status: 401 }) {}
class NoteNotFound extends defineError('note_not_found', { status: 404 }) {}

type Notes = Map<string, string>;

const Text = z.object({ text: z.string() });

class SignedInView {
  protected user = '';

  prepare({ headers }: RouteContext): Result<unknown, UserRequired | NoteNotFound> {
    // A real app would verify a token here.
    if (typeof headers['x-user'] !== 'string') return err(new UserRequired());
    this.user = headers['x-user'];
    return ok();
  }
}

class NoteView extends SignedInView {
  private readonly notes: Notes;
  private key = '';

  constructor({ notes }: { notes: Notes }) {
    super();
    this.notes = notes;
  }

  override prepare(context: RouteContext<'/notes/:name'>) {
    return super.prepare(context).andTee(() => {
      this.key = `${this.user}/${context.params.name}`;
    });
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
      use: { notes },
      errors: [UserRequired, NoteNotFound],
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
