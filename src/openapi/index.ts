export { cataloguePage } from './catalogue.js';
export { type OpenApiDocument, openApiDocument } from './document.js';
export { problemResponses } from './responses.js';
