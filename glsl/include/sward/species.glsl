// A species as the shaders see it, in two parts, since 64 of either fill a uniform buffer. build.rs makes their Rust twins from this
// file, and fills each member that is marked `= X` from X of the Rust `Species`; src/renderer/fields/uniform.rs works out the rest.
// A vec2 is the least and the greatest value of a range. Larger types come first, so that there are no gaps.
#ifndef SWARD_SPECIES_GLSL
#define SWARD_SPECIES_GLSL

// How it looks, and how it is thinned.
struct SwardSpecies {
    vec3 middle_color;
    // Square metres of blade over one of ground, at full density.
    float leaf_area;          // = leaf_area()
    // Of the root's colour to the middle's.
    vec3 root_ratio;
    float translucency;       // = translucency
    vec3 tip_ratio;
    float gloss;              // = gloss
    vec3 dry_color;           // = dry_color
    float taper;              // = taper
    // What its texture multiplies its colour by, on average.
    vec3 texel_mean;
    // The share of its leaf area that is a head above the rest, and that head's mean colour.
    float head_share;
    vec3 head_color;
    float plume_length;       // = plume.length
    vec3 plume_color;         // = plume.color
    float stalk_share;        // = plume.stalk_share(species.stand())

    vec2 height;              // = height
    vec2 width;
    vec2 size;                // = plant().size()

    float clump_height;       // = clump_height
    float clump_color;        // = clump_color
    float color_variation;    // = color_variation
    float dryness;            // = dryness
    float autumn;             // = autumn
    float age_height;         // = age_height
    float age_color;          // = age_color
    float range;              // = hide_distance
    // What a record's glow of 1 stands for.
    float glow;               // = full_glow()
    uint has_own_color;       // = has_own_color().into()
    float reach;              // = reach()
    uint kind;                // = kind.traits().code
    uint is_turf;
    // Whether it has shapes for the two nearest buckets.
    uint has_close_shapes;
    // See sward_kept_share(), and sward_screen_share() for the next.
    float thinning;
    float claim;
    // The last plants of the kept prefix narrow to nothing over this share of it.
    float fade;
    // Sixteenths of a clump along a patch's side.
    uint clump_cells;
    // -1 for none.
    int texture_layer;
    uint seed;
    // The share of the mean blade's area by which the first in the order exceeds the last.
    float area_by_rank;
    float mean_width;
    // That of a leaf that had a plant's area and its height, if that is less. It sets the contrast.
    float leaf_width;
    float mean_height;        // = stand().mean_height()
    // How far its leaves' normals spread along the ground, against how far up. At 0 it has no facing of its own.
    float leaf_spread;        // = plant().leaf_spread(species.lean())
};

// Where it grows, and how it stands and moves.
struct SwardHabit {
    // What it adds to a SwardSums at full weight.
    vec4 body_sums;
    vec4 top_sums;
    // The pixels across below which each of its meshes has too many triangles, and below which it is an impostor; 0 for what it lacks.
    vec4 mesh_ends;

    vec2 facing;              // = facing.map(f32::to_radians)
    vec2 tilt;                // = tilt.map(f32::to_radians)
    vec2 bend;                // = bend.map(f32::to_radians)
    vec2 curvature;           // = curvature
    vec2 stiffness;           // = stiffness
    vec2 atlas;               // = atlas.map(|cells| cells as f32)
    vec2 altitude;            // = altitude
    vec2 normal_y;

    float clump_pull;         // = clump_pull
    float clump_facing;       // = clump_facing
    float recovery;           // = recovery
    float damping;            // = damping
    // 0 if it is rigid, and else 1.
    float yields;             // = yields()
    // How much of its glow an interactor gives.
    float touch_glow;         // = glow / species.full_glow()
    float lift;               // = plant().lift()
    float turn;               // = billboard.turn()
    float ambient;            // = billboard.ambient
    float diffuse;            // = billboard.diffuse
    uint layers;              // = shell.layers
    float thickness;          // = shell.thickness
    float texture_per_metre;  // = shell.texture_size.recip()
    float slope_lean;         // = slope_lean
    float sink;               // = sink
    // Of its mesh, or else the cells of its atlas.
    uint variants;            // = variant_count()
    float blades_per_patch;
    // Its layer of the weights, which it may share with species that it never meets; or -1.
    int weight_layer;
    // Likewise its channel in the host's two images, from 0 to 7, and its number in the host's map of those.
    int splat_channel;
    int layer_number;
    uint has_paint;
    // That of its normal map, or -1.
    int normal_layer;
    // 1 if it is a billboard whose width follows its height.
    float keeps_proportions;  // = proportions().is_some().into()
    // Counted from the field's first.
    uint batch;
};

#endif
