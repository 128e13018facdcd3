// The parts of Vega and MathJax that the site's scripts use.

interface VegaView {
  data(name: string, rows: object[]): VegaView;
  width(pixels: number): VegaView;
  runAsync(): Promise<VegaView>;
}

declare function vegaEmbed(
  holder: HTMLElement,
  spec: object,
  options: object,
): Promise<{ view: VegaView }>;

interface Window {
  MathJax?: { startup?: { promise?: Promise<void> } };
}
