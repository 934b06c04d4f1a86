#pragma once

// The steps by which a ContactSet gets the history of the contacts that it has listed.

#include "bed/contact_set.h"

namespace powderpress {

/// These fill in each contact's radii, and what its first particle remembers of it.
void recall_pairs(const Bed& bed, ContactSet& contacts, int begin = 0);
void recall_walls(const Bed& bed, ContactSet& contacts);

/// Works out the coefficients of contacts [begin, end), of which none may be remote.
void freeze_contacts(const Bed& bed, int begin, int end, ContactSet& contacts);

}  // namespace powderpress
