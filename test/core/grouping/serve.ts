// Serves the app in a child process. It sends its port, and its log lines when asked.
import { registerErrorHandler } from 'errmatch/express';
import express from 'express';
import { handler } from '../../support/recording.js';
import { files } from './app/routes/files.js';
import { office } from './app/routes/office.js';
import { shop } from './app/routes/shop.js';

const { errors, lines } = handler({ stacksPerMinute: Infinity });
const app = express();
registerErrorHandler(app, errors);
app.use(express.json(), shop, office, files);

const server = app.listen(0, '127.0.0.1', () => process.send(server.address()));
process.on('message', () => process.send(lines));
process.on('disconnect', () => process.exit());
