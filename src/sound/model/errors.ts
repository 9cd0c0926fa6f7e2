import { RsbError } from '../../errors.js';

/** A file is not a model, is damaged or cut short, or needs a newer release. */
export class ModelFileError extends RsbError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_MODEL', message, options);
  }
}

/** Features were made by another recipe than the model's. */
export class RecipeMismatchError extends RsbError {
  constructor(given: string, expected: string) {
    super(
      'RECIPE_MISMATCH',
      `These features come from another recipe (${given || 'none named'}) than the model's (${expected}). Give the feature stage the same model.`,
    );
  }
}
