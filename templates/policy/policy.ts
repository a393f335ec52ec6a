import { defaults, definePolicy } from 'cistern/policy';

export default definePolicy({
  ...defaults,
  // Frost cannot wait behind a day of backlog.
  priority: ({ values }) => (values.temperature < 2 ? 'high' : 'normal'),
});
