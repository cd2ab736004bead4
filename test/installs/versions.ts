/* The versions that these tests install. The peer ranges and docs/install.md must not claim a wider range. */
export const OLDEST = {
  three: '0.170.0',
  babylon: '8.0.1',
  babylonjs: '8.0.2',
  vite: '5',
  typescript: '5.7',
};
export const NEWEST = {
  three: '0.187.0',
  babylon: '9.33.1',
  babylonjs: '9.28.0',
  vite: '8',
  typescript: '6.0',
};

export const enginePackages = ({ three, babylon }: typeof OLDEST) => ({
  three: [`three@${three}`],
  babylon: [`@babylonjs/core@${babylon}`, `@babylonjs/loaders@${babylon}`],
});
