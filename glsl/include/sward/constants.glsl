// Constants that Rust and GLSL share: build.rs turns each line into a Rust constant.
#ifndef SWARD_CONSTANTS_GLSL
#define SWARD_CONSTANTS_GLSL

const uint SWARD_MAX_SPECIES = 64u;
const uint SWARD_MAX_FIELDS = 64u;
const uint SWARD_MAX_CASCADES = 4u;
// The cascades and the lights' maps together.
const uint SWARD_MAX_SHADOW_MAPS = 16u;
// The LODs of the statistics, and of a plant's own meshes.
const uint SWARD_LODS = 3u;
// A batch's buckets, nearest first. Each is filled from both ends, with a list of finer and of coarser shapes.
const uint SWARD_BUCKETS = 5u;
const uint SWARD_LISTS = 10u;
// Each LOD has a bucket from this one on. Those before it are for patches where a blade may be wide enough to show a leaf's detail.
const uint SWARD_FIRST_NARROW_BUCKET = 2u;
// The lists from this one on have no such blade.
const uint SWARD_FIRST_NARROW_LIST = 3u;
// The lists of blades that have records of their own.
const uint SWARD_KITE_LIST = 7u;
const uint SWARD_TRIANGLE_LIST = 8u;
// The runs of lists that have shaders of their own. A kind other than blades has only the first.
const uint SWARD_TIER_WIDE = 0u;
const uint SWARD_TIER_NARROW = 1u;
const uint SWARD_TIER_KITES = 2u;
const uint SWARD_TIER_TRIANGLES = 3u;
const uint SWARD_TIERS = 4u;
// A pipeline for this draws any of them.
const uint SWARD_TIER_ANY = 4u;
// Of all fields together.
const uint SWARD_MAX_BATCHES = 512u;

// Threads in a workgroup of the patch and blade passes.
const uint SWARD_GROUP_SIZE = 64u;
// Blade threads are launched in chunks. Larger chunks would waste threads on far patches, which
// keep only a handful of blades; smaller ones would lengthen the work list.
const uint SWARD_CHUNK_SIZE = 2u;
// Rings around the eye by which work is ordered and the budget is cut. One thread serves each, and
// 128 is the largest workgroup that every device has.
const uint SWARD_RINGS = 128u;
// 65,535 workgroups, the largest dispatch that every device has, less the padding of the buckets.
const uint SWARD_MAX_BUDGET = 4194000u;

const uint SWARD_BLADES_PER_INSTANCE = 64u;
// A vertex index has, from its lowest bit: the vertex's place in its strip, in as few bits as the strip needs; its blade,
// in this many, or in one fewer if it is a single triangle; and a one, which shows where those end.
const uint SWARD_BLADE_INDEX_BITS = 23u;
// A root is stored in this many bits an axis.
const uint SWARD_ROOT_BITS = 21u;
// A clump pulls a root by at most this share of a patch's side.
const float SWARD_MAX_CLUMP_PULL = 0.125;

// A texel of the pyramid's first level covers 2^this pixels a side.
const uint SWARD_PYRAMID_BASE_SHIFT = 2u;
const uint SWARD_PYRAMID_MAX_LEVELS = 15u;
const uint SWARD_PYRAMID_LEVELS_PER_DISPATCH = 5u;

// Bits of SwardView.stages.
const uint SWARD_STAGE_DENSITY = 1u;
const uint SWARD_STAGE_FRUSTUM = 2u;
const uint SWARD_STAGE_DISTANCE = 4u;
const uint SWARD_STAGE_OCCLUSION = 8u;
const uint SWARD_STAGE_LOD = 16u;
const uint SWARD_STAGE_BLEND = 32u;

// What becomes of a blade, and the index of the counter for it.
const uint SWARD_CULLED_DENSITY = 0u;
const uint SWARD_CULLED_FRUSTUM = 1u;
const uint SWARD_CULLED_DISTANCE = 2u;
const uint SWARD_CULLED_OCCLUSION = 3u;
const uint SWARD_DROPPED = 4u;
const uint SWARD_CANDIDATES = 5u;
const uint SWARD_TRIANGLES = 6u;
// The threads that the patches in range would want, if all were in view.
const uint SWARD_AROUND = 7u;
const uint SWARD_COUNTERS = 8u;

// Values of SwardField.sampling.
const uint SWARD_SAMPLING_BILINEAR = 0u;
const uint SWARD_SAMPLING_MAIN_DIAGONAL = 1u;
const uint SWARD_SAMPLING_ANTI_DIAGONAL = 2u;

// Values of SwardField.surface.
const uint SWARD_SURFACE_TERRAIN = 0u;
const uint SWARD_SURFACE_MESH = 1u;
const uint SWARD_SURFACE_POINTS = 2u;

// Values of SwardSpecies.kind.
const uint SWARD_KIND_BLADE = 0u;
const uint SWARD_KIND_BILLBOARD = 1u;
const uint SWARD_KIND_MESH = 2u;
const uint SWARD_KIND_SHELL = 3u;
const uint SWARD_KIND_PLUME = 4u;
// No species has this: it is the far ground, where Sward draws that.
const uint SWARD_KIND_GROUND = 5u;

// Meshes pick their LODs one by one, and so need one bucket. Its first list has those that show a mesh, and its second those that are only impostors.
const uint SWARD_MESH_BUCKET = 3u;
// The most parts of a species: a mesh for each LOD of each variant.
const uint SWARD_MAX_PARTS = 48u;
// The workgroups that sort one species' plants by their parts.
const uint SWARD_SORTING_GROUPS = 32u;
// An impostor has pictures from so many sides, and in so many rows. The first row looks up by so many radians, and each is a step higher.
const uint SWARD_IMPOSTOR_SIDES = 8u;
const uint SWARD_IMPOSTOR_ROWS = 4u;
const float SWARD_IMPOSTOR_FIRST_ROW = -0.45;
const float SWARD_IMPOSTOR_ROW_STEP = 0.6;
// The greatest depth in a picture, from the center.
const float SWARD_IMPOSTOR_DEPTH = 1.415;

// Maps and tables are kept and uploaded in square bricks of this side.
const uint SWARD_BRICK_SIDE = 64u;
// A table is at most this many bricks wide: 4096 texels, which every device allows.
const uint SWARD_TABLE_BRICKS_ACROSS = 64u;
const uint SWARD_TEXELS_PER_TRIANGLE = 5u;
// A cluster of points has a block of this many texels: two of header, and two for each point.
const uint SWARD_TEXELS_PER_BLOCK = 256u;

// The ways in which images lie on a field: see SwardField.mappings. There are two images of the host's weights.
const uint SWARD_MAPPING_DENSITY = 0u;
const uint SWARD_MAPPING_STATURE = 1u;
const uint SWARD_MAPPING_COLOR = 2u;
const uint SWARD_MAPPING_WEIGHTS = 3u;
const uint SWARD_MAPPING_SPLAT = 4u;
const uint SWARD_MAPPINGS = 6u;
// A cell of a terrain's table has so many bytes for the layers of weights, which take them in turn. One more is for species with none.
const uint SWARD_WEIGHT_BYTES = 7u;
// A tile says which species are present in so many blocks a side.
const uint SWARD_TILE_BLOCKS = 16u;
// The directory of a terrain's tiles is this many texels wide.
const uint SWARD_DIRECTORY_WIDTH = 64u;
// A key is multiplied by these to find where in a directory to look.
const uint SWARD_HASH_X = 2654435761u;
const uint SWARD_HASH_Y = 2246822519u;

// A page of paint is a brick of samples a quarter of a metre apart. A sheet has so many pages a side.
const float SWARD_PAGE_METRES = 15.75;
const uint SWARD_PAGES_ACROSS = 8u;
// The maps that can be painted are numbered as their mappings are, with each species' weights from the last of those on.
// In the directory, a page's Z has that number added from this bit on.
const uint SWARD_PAINTED_MAP_SHIFT = 24u;

// A mesh's paint is a hash table too, of samples in space. A sample's place has this many bits an axis.
const uint SWARD_PAINT_PLACE_BITS = 21u;

// Interactors that one view feels, and the one-metre slabs along each axis by which they are found.
const uint SWARD_MAX_INTERACTORS = 256u;
const uint SWARD_SLABS = 64u;
// An interactor reaches this share of a blade's height beyond its radius.
const float SWARD_PRESS_FALLOFF = 0.6;
// A trail is made for plants of this share of the greatest height there, since it cannot know each one's.
const float SWARD_TRAIL_HEIGHT = 0.6;
// A plant that has come free is still by then.
const float SWARD_LONGEST_SWING_SECONDS = 6.0;

// The lights and the sources of wind that one view has. Each sort is found in a group, through slabs along east and south.
const uint SWARD_MAX_LIGHTS = 128u;
const uint SWARD_MAX_WIND_SOURCES = 128u;
const uint SWARD_SLAB_GROUP = 128u;
const uint SWARD_SLABS_PER_AXIS = 64u;
// Those slabs widen away from the anchor: so many lie in the first so many metres, and then in each doubling.
const float SWARD_SLABS_PER_OCTAVE = 5.0;
const float SWARD_FIRST_OCTAVE_METRES = 8.0;
// Where each table starts among a view's texels. A light and a source of wind have three. The clearings come last.
const uint SWARD_LIGHT_SLABS_TEXEL = 0u;
const uint SWARD_LIGHTS_TEXEL = 128u;
const uint SWARD_SOURCE_SLABS_TEXEL = 512u;
const uint SWARD_SOURCES_TEXEL = 640u;
const uint SWARD_GROUND_BLOCKS_TEXEL = 1024u;
const uint SWARD_TRAIL_DIRECTORY_TEXEL = 3072u;
// Beside a clearing, a plant is from this share of its distance long to all of it, so that the edge is ragged.
const float SWARD_LEAST_ROOM_USED = 0.7;
// At the inside of a soft edge a plant has this share of its size, and over this share of the edge plants go one by one.
const float SWARD_EDGE_STATURE = 0.4;
const float SWARD_EDGE_SCATTER = 0.75;

// A lone plant has this share of the tallness that it has in a crowd.
const float SWARD_LONE_TALLNESS = 0.25;
// A plant is lifted by from this share of its species' lift to all of it.
const float SWARD_LEAST_LIFT = 0.7;
// The age of the grass is broad, medium and fine blotches in these parts. The last two are turned and scaled by a
// whole-numbered vector, so that they repeat with the first.
const vec3 SWARD_AGE_PARTS = vec3(0.85, 0.45, 0.3);
const vec2 SWARD_AGE_MEDIUM = vec2(4.0, 1.0);
const vec2 SWARD_AGE_FINE = vec2(14.0, -9.0);

// A gust's front rises between these values of the noise, and this much of the eddies roughens it.
const vec2 SWARD_FRONT_EDGE = vec2(-0.55, 0.75);
const float SWARD_FRONT_ROUGHNESS = 0.3;
const float SWARD_MEAN_FRONT = 0.45;
// The push at strength 1: its mean, what a swell adds, and what an eddy adds across.
const float SWARD_MEAN_PUSH = 0.55;
const float SWARD_SWELL_PUSH = 1.15;
const float SWARD_EDDY_PUSH = 0.3;

// A terrain's far ground is a quadtree of blocks with so many quads a side. One is split within so many of its sides of the eye.
const uint SWARD_GROUND_QUADS = 16u;
const float SWARD_GROUND_SPLIT = 2.5;
// Where grass is smaller on screen, it is lifted by at most so many pixels.
const float SWARD_GROUND_MOST_PIXELS = 6.0;

// The kinds of source of wind.
const uint SWARD_FLOW_BLAST = 0u;
const uint SWARD_FLOW_DOWNWASH = 1u;
const uint SWARD_FLOW_JET = 2u;
const uint SWARD_FLOW_VORTEX = 3u;
// Any source but a blast takes this long to start, and to stop.
const float SWARD_SOURCE_EASE_SECONDS = 0.5;
// The seconds after its ring over which a blast rises, and over which it dies. The air starts to rock after the third
// figure, with a rate of decay and an angular frequency.
const vec2 SWARD_BLAST_RISE = vec2(0.0, 0.08);
const vec2 SWARD_BLAST_END = vec2(1.4, 2.0);
const vec3 SWARD_BLAST_ROCKING = vec3(0.2, 3.2, 5.5);
// The rest are in a source's radii. A pair is where something rises or falls.
const vec2 SWARD_BLAST_RIM = vec2(0.5, 1.0);
const float SWARD_BLAST_CORE = 0.03;
const vec2 SWARD_RING_INSIDE = vec2(0.0, 0.22);
const vec2 SWARD_RING_OUTSIDE = vec2(0.35, 1.0);
const vec2 SWARD_FLOW_END = vec2(1.0, 2.0);
const vec2 SWARD_DOWNWASH_TOP = vec2(-0.3, 0.0);
const vec2 SWARD_DOWNWASH_CORE = vec2(0.0, 0.4);
const vec2 SWARD_JET_MOUTH = vec2(-0.05, 0.02);
const vec2 SWARD_JET_END = vec2(0.3, 1.0);
// A jet's radius at its mouth, and what that gains along it.
const vec2 SWARD_JET_CONE = vec2(0.08, 0.27);
// How far a jet spreads, and a vortex draws in.
const float SWARD_FLOW_SIDEWAYS = 0.35;
// Ripples: their share of the push, their radians in a radius, their number in a cycle of the flutter, and by how many
// radians they wander; and the radians of that wandering in a radius, east and south.
const vec4 SWARD_RIPPLES = vec4(0.25, 22.0, 40.0, 2.0);
const vec2 SWARD_RIPPLE_WANDER = vec2(9.0, 7.0);

// Cuts and trails are kept in pages of so many samples a side, whose outermost are shared with the next page.
const uint SWARD_MARK_PAGE_SIDE = 16u;
const float SWARD_MARK_SAMPLES_PER_METRE = 8.0;
const uint SWARD_MARK_PAGES_ACROSS = 64u;
// Grounds of one field that are farther apart than this and a tenth of a metre have marks of their own.
const float SWARD_MARK_SLAB_METRES = 0.5;
// A page's tag is its field's, its facing, and its layer, level and slab times these. Its key is its place, and its tag times the last two.
const uint SWARD_MARK_LAYER_TAG = 8u;
const uint SWARD_MARK_LEVEL_TAG = 32u;
const uint SWARD_MARK_SLAB_TAG = 256u;
const uint SWARD_MARK_TAG_X = 3266489917u;
const uint SWARD_MARK_TAG_Y = 668265263u;
const uint SWARD_TRAIL_PAGES = 2048u;
// The image of cuts has a square of pages, and under that a directory of them, with at most two to the power of so many entries.
const uint SWARD_CUT_DIRECTORY_BITS = 14u;
// In place of a slot: look at the next finer level.
const uint SWARD_CUT_IS_DIVIDED = 65536u;
const uint SWARD_CUT_TOP_LEVEL = 5u;
const uint SWARD_CUT_LAYERS = 3u;
// A sample's reach has the bottom of what cut, and in its lowest bits the thickness.
const uint SWARD_CUT_THICKNESS_BITS = 10u;
const float SWARD_CUT_BOTTOM_STEPS_PER_METRE = 16.0;
const float SWARD_CUT_THICKNESS_STEPS_PER_METRE = 4.0;
const float SWARD_LONGEST_GLOW_SECONDS = 60.0;
// How brightly fresh embers glow, as a multiple of their colour.
const float SWARD_EMBER_GLOW = 4.0;
// A cut that is this far under a root still takes its plant, since a game's ground is seldom exactly the grass's.
const float SWARD_CUT_SLACK_METRES = 0.25;

// Values of SWARD_CASTS.
const uint SWARD_NEVER = 0u;
const uint SWARD_ALWAYS = 1u;
const uint SWARD_MAYBE = 2u;

// Values of SWARD_SHADOW_IMAGE.
const uint SWARD_ANY_IMAGE = 0u;
const uint SWARD_LAYERED_IMAGE = 1u;
const uint SWARD_ATLAS_IMAGE = 2u;

// The values that the bytes of a blotch span, around 0.
const float SWARD_BLOTCH_SPAN = 3.0;
// Strands of shell grass along a side of the tile of dots.
const uint SWARD_DOTS_ACROSS = 32u;

// Room for the constants of fitted.glsl.
const uint SWARD_MOST_FITTED = 64u;

// Specialization constants. Those below 100 are left to a host's own shaders.
const uint SWARD_ID_SURFACE = 100u;
const uint SWARD_ID_KIND = 101u;
const uint SWARD_ID_IS_TEXTURED = 102u;
const uint SWARD_ID_RECEIVES_SHADOWS = 103u;
const uint SWARD_ID_ALPHA_TO_COVERAGE = 104u;
const uint SWARD_ID_HAS_MOTION = 105u;
const uint SWARD_ID_PLAYS = 106u;
const uint SWARD_ID_SHOW = 107u;
const uint SWARD_ID_HAS_ONE_SPECIES = 108u;
const uint SWARD_ID_HAS_MAPS = 109u;
const uint SWARD_ID_EYES = 110u;
const uint SWARD_ID_TIER = 111u;
const uint SWARD_ID_CASTS = 112u;
const uint SWARD_ID_HAS_LIGHTS = 113u;
const uint SWARD_ID_STREAMS = 114u;
const uint SWARD_ID_SHADOW_IMAGE = 115u;
const uint SWARD_ID_DEPTH_SAMPLES = 116u;
const uint SWARD_ID_FOR_HOST = 117u;
const uint SWARD_ID_BLENDS = 118u;

// What draw_debug.frag shows.
const uint SWARD_SHOW_COVERAGE = 0u;
const uint SWARD_SHOW_LOD = 1u;
const uint SWARD_SHOW_NORMALS = 2u;
const uint SWARD_SHOW_MOTION = 3u;

// Thinning keeps no more of the tallest plants than give a ray this optical depth.
const float SWARD_UNHIDDEN_DEPTH = 9.0;
// Blades sink into the ground over this last share of their range.
const float SWARD_RANGE_FADE = 0.4;
// Until thinning has caught up with a full budget, the farthest blades shrink over this last share of it.
const float SWARD_BUDGET_FADE = 0.1;

#endif
