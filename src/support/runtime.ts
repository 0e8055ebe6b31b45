// The core imports no `node:` module, so that it loads on every runtime. What it wants from Node, it asks for here.

interface NodeModules {
  'node:async_hooks': { AsyncResource: new (type: string) => { runInAsyncScope<T>(run: () => T): T } };
  'node:crypto': { randomUUID(): string };
  'node:module': {
    findSourceMap?(
      path: string,
    ): { findEntry(line: number, column: number): object; readonly payload: object } | undefined;
  };
  'node:fs': {
    readFileSync(path: string, encoding: 'utf8'): string;
    writeSync(fd: number, bytes: Uint8Array): number;
  };
}

/** One of Node's modules, if this runtime has `process.getBuiltinModule` (Node 20.16 and later, Bun, Deno). */
export const nodeModule = <Name extends keyof NodeModules>(name: Name): NodeModules[Name] | undefined =>
  globalThis.process?.getBuiltinModule?.(name) as NodeModules[Name] | undefined;

/** Jest 27 and earlier hide the global `crypto` from the code under test. */
export const randomUUID = (): string => (globalThis.crypto ?? nodeModule('node:crypto')).randomUUID();
