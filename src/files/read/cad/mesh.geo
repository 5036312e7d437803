// The script that Gmsh runs on every CAD model. `model` is the name of our copy of the file, and with
// `is_in_space` its faces never make a flat model.
//
// It meshes the sides of the model's bodies: the faces of solids, or in a flat model the edges of faces.
// What it learns about the model goes to the file `listing`, which `listing.rs` reads.

SetFactory("OpenCASCADE");
Merge Str(model);

// The highest dimension of any entity.
solids() = Volume{:};
faces() = Surface{:};
top = (#solids() > 0) ? 3 : ((#faces() > 0) ? 2 : 1);
bodies() = GeoEntity{top}{:};
size = 0;
is_flat = 0;
If (#bodies() > 0)
  box() = BoundingBox GeoEntity{top}{bodies()};
  size = Sqrt((box(3) - box(0))^2 + (box(4) - box(1))^2 + (box(5) - box(2))^2);
  // OpenCASCADE widens a box by the tolerance of its entities, which is at least 1e-7.
  margin = 1e-6 + 1e-5 * size;
  is_flat = top < 3 - is_in_space && box(5) - box(2) < margin;
EndIf
dimension = is_flat ? 2 : 3;

For i In {0 : #faces() - 1}
  Printf(StrCat(Sprintf("label 2 %.0f ", faces(i)), Surface{faces(i)})) >> "listing";
  edges() = Abs(Boundary{ Surface{faces(i)}; });
  For j In {0 : #edges() - 1}
    Printf("edge %.0f %.0f", faces(i), edges(j)) >> "listing";
  EndFor
EndFor

// Lists the box of each face.
Macro Boxes
  faces() = Surface{:};
  For i In {0 : #faces() - 1}
    box() = BoundingBox Surface{faces(i)};
    Printf("box %.0f %.0f %.17g %.17g %.17g %.17g %.17g %.17g", is_sewn, faces(i), box()) >> "listing";
  EndFor
Return

// Lists for each of the `new` entities of dimension `d` those that are `gone` and that it is a part of.
// Intersections tell that for sure, but are slow, so they decide only what measures and centres leave open.
Macro Parts
  For i In {0 : #gone() - 1}
    measure~{i} = Mass GeoEntity{d}{gone(i)};
    centre~{i}() = CenterOfMass GeoEntity{d}{gone(i)};
    box~{i}() = BoundingBox GeoEntity{d}{gone(i)};
  EndFor
  For j In {0 : #new() - 1}
    measure = Mass GeoEntity{d}{new(j)};
    at() = CenterOfMass GeoEntity{d}{new(j)};
    equal() = {};
    larger() = {};
    For i In {0 : #gone() - 1}
      beyond = Max(Max(box~{i}(0) - at(0), at(0) - box~{i}(3)), Max(box~{i}(1) - at(1), at(1) - box~{i}(4)));
      If (Max(beyond, Max(box~{i}(2) - at(2), at(2) - box~{i}(5))) < margin)
        apart = Abs(centre~{i}(0) - at(0)) + Abs(centre~{i}(1) - at(1)) + Abs(centre~{i}(2) - at(2));
        // The quadrature of a measure is good to a few digits only.
        If (apart < margin && Abs(measure - measure~{i}) < 1e-4 * measure)
          equal() += gone(i);
        ElseIf (measure < 1.01 * measure~{i})
          larger() += gone(i);
        EndIf
      EndIf
    EndFor
    wholes() = equal();
    If (#equal() == 0 && #larger() == 1)
      wholes() = larger();
    ElseIf (#equal() == 0)
      For i In {0 : #larger() - 1}
        copies() = Duplicata { GeoEntity{d}{larger(i), new(j)}; };
        common() = BooleanIntersection { GeoEntity{d}{copies(0)}; Delete; }{ GeoEntity{d}{copies(1)}; Delete; };
        If (#common() > 0)
          wholes() += larger(i);
          Recursive Delete { GeoEntity{d}{common()}; }
        EndIf
      EndFor
    EndIf
    For i In {0 : #wholes() - 1}
      Printf("part %.0f %.0f %.0f", d, new(j), wholes(i)) >> "listing";
    EndFor
  EndFor
Return

// Faces without a solid, as IGES has them, each come with edges of their own. Sewing renumbers them.
If (top == 2 && !is_flat)
  is_sewn = 0;
  Call Boxes;
  Geometry.OCCSewFaces = 1;
  Geometry.Tolerance = 5 * margin;
  HealShapes;
  Geometry.Tolerance = 1e-8;
  Geometry.OCCSewFaces = 0;
  // All faces are written as one solid. The reader of STEP repairs that into solids with their cavities,
  // and open shells. It also restores the edges at poles and tips, which sewing drops and meshing needs.
  Geometry.OCCAutoFix = 0;
  Surface Loop(1) = {Surface{:}};
  Volume(1) = {1};
  Geometry.OCCAutoFix = 1;
  Save "sewn.step";
  Delete Model;
  Merge "sewn.step";
  is_sewn = 1;
  Call Boxes;
  solids() = Volume{:};
  top = (#solids() > 0) ? 3 : 2;
  bodies() = GeoEntity{top}{:};
EndIf

Printf("model %.0f %.0f", dimension, top) >> "listing";
For i In {0 : #solids() - 1}
  Printf(StrCat(Sprintf("label 3 %.0f ", solids(i)), Volume{solids(i)})) >> "listing";
  own() = Abs(Boundary{ Volume{solids(i)}; });
  Printf("first %.0f %.0f", solids(i), own(0)) >> "listing";
EndFor

If (top == 2 && !is_flat)
  sides() = faces();
ElseIf (top == dimension || is_flat)
  // Bodies that touch or overlap are cut into pieces that share their sides.
  pieces() = bodies();
  If (#bodies() > 1)
    pieces() = BooleanFragments { GeoEntity{top}{bodies()}; }{};
  EndIf
  d = top;
  gone() = bodies();
  gone() -= pieces();
  new() = pieces();
  new() -= bodies();
  Call Parts;
  sides() = pieces();
  If (top == dimension)
    For i In {0 : #pieces() - 1}
      own() = Abs(Boundary{ GeoEntity{top}{pieces(i)}; });
      For j In {0 : #own() - 1}
        Printf("bounds %.0f %.0f", own(j), pieces(i)) >> "listing";
      EndFor
    EndFor
    sides() = Unique(Abs(Boundary{ GeoEntity{top}{pieces()}; }));
    d = top - 1;
    old() = Unique(Abs(Boundary{ GeoEntity{top}{bodies()}; }));
    gone() = old();
    gone() -= sides();
    // Only the outer sides need a name.
    new() = Abs(CombinedBoundary{ GeoEntity{top}{pieces()}; });
    new() -= old();
    Call Parts;
    If (top == 3)
      Printf("loose %.0f", #faces() - #old()) >> "listing";
    EndIf
  EndIf
Else
  sides() = {};
EndIf

For i In {0 : #sides() - 1}
  Printf("side %.0f", sides(i)) >> "listing";
EndFor
If (#sides() > 0)
  Hide {:}
  Recursive Show { GeoEntity{dimension - 1}{sides()}; }
  Mesh.MeshOnlyVisible = 1;
  // With these, normals are within a few hundredths of a degree. A lower order takes more time for the same.
  Mesh.ElementOrder = 6;
  Mesh.MeshSizeFromCurvature = 16;
  Mesh.MinimumCirclePoints = 16;
  // Flat faces need no small elements, and the curvature at the tip of a cone has no bound.
  Mesh.MeshSizeExtendFromBoundary = 0;
  Mesh.MeshSizeMin = 2e-4 * size;
  // Where threads share these two steps, the mesh depends on their timing.
  Mesh.MaxNumThreads1D = 1;
  Mesh.MaxNumThreads2D = 1;
  Mesh dimension - 1;
  Mesh.MshFileVersion = 4.1;
  Mesh.Binary = 1;
  Save "mesh.msh";
EndIf
