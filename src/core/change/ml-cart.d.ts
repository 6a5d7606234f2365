/** The package ships no types. This is the part of it that Leafwatch uses. */
declare module "ml-cart" {
  export class DecisionTreeClassifier {
    static load(model: object): DecisionTreeClassifier;
    /** For each row, the place of its likeliest class. */
    predict(rows: number[][]): number[];
  }
}
