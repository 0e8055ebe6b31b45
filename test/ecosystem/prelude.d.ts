// What the docs' snippets take for granted: the reader's own app.
import type { DefinedError, DefinedErrorClass, ErrorHandler, Result } from 'errmatch';
import type { RouteTable } from 'errmatch/routes';
import type { Express } from 'express';

declare global {
  const app: Express;
  const errors: ErrorHandler;
  const routes: RouteTable;
  const ItemNotFound: DefinedErrorClass<'item_not_found', undefined, []>;
  const pool: { end(): Promise<void>; connect(): Promise<{ release(): void; reindex(by: string): Promise<void> }> };
  const winston: { log(level: string, message: string, fields: object): void };
  class CardDeclined extends Error {
    reason: string;
  }
  interface User {
    name: string;
    admin: boolean;
  }
  function findItem(id: string): Result<{ name: string }, DefinedError<'item_not_found', undefined>>;
  function sendInvoices(): Promise<void>;
  function askModel(prompt: unknown): AsyncIterable<string>;
  function reserveItem(item: unknown): Promise<object>;
  function findUser(authorization: unknown): Promise<User | undefined>;
}
